"""The EPA's compliance, holdings and facility downloads, read without Django."""
