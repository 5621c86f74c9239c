"""Write a set of files all at once or not at all."""

import tempfile
from pathlib import Path


def publish(contents: dict[str, bytes], out: Path) -> None:
    """Replace the files together: if one cannot be replaced, the others go back as they were."""
    out.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=out, prefix=".new-") as staging:
        for name, content in contents.items():
            Path(staging, name).write_bytes(content)
        moves = [(out / name, Path(staging, f"old-{name}")) for name in contents if (out / name).exists()]
        moves += [(Path(staging, name), out / name) for name in contents]
        done = []
        try:
            for source, target in moves:
                source.replace(target)
                done.append((source, target))
        except BaseException:
            for source, target in reversed(done):
                target.replace(source)
            raise
