"""Tables, figures and the comparison with published numbers, for use in notebooks."""
