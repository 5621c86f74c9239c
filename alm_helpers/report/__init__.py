"""What a notebook presents with: printed against computed, tables and figures."""
