"""A guide to each of monitoring's files, made from what its reader declares."""
