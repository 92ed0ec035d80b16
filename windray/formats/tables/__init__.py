"""Tables as people save them, in which every column has a meaning, a unit and a height."""
