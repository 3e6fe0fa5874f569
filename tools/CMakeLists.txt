# The cardvm program.
