"""What anyone may see, with no sign-in. It keeps only the price report."""
