# How many more turbines fit on this nine-sided plot, beside the one that stands there?
kind: packing
boundary:
  [[0, 420], [310, 60], [880, 0], [1390, 190], [1620, 640], [1500, 1130], [1040, 1420], [470, 1380], [70, 960]]
existing: [[700, 610]]
radius: 120
