"""The glue between `immunization.solver` and other people's programs: their options, files and versions."""
