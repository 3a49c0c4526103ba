"""What every layer builds on: units, parameters, arrays, text and compilation."""
