"""Moving programs in from the EPA's downloads."""
