"""The Laser tab."""
