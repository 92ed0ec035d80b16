"""The array network, which takes the turbines' power to the substation."""
