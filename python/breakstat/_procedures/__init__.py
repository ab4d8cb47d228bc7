"""One module per public procedure: it checks the options, calls the core and builds the result."""
