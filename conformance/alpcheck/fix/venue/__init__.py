"""`serve --fix`: a reference engine as a FIX acceptor."""
