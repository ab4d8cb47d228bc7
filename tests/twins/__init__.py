"""Plain NumPy versions, written from the papers. They share no code with the package."""
