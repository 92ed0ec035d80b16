width: 32 # rounded up to a multiple of 32
strip_rows: [1, 2, 4, 7]
strides: [1, 2, 4, 8] # the mean number of columns from one that is tried to the next
tolls: [0.3, 0.6, 0.9] # on each turbine, as a share of what those it replaces gained on average
# From nothing, the site is swept once at each price, a share of a lone turbine's power.
prices: [0.8, 0.6, 0.4, 0.2, 0.0]

# Before the long anneal, a beam of sheared lattices is fitted to the best layout so far.
crystals:
  widths: [9, 3] # members in each stage; the stages and the final healing get equal time
  area_factors: [0.7, 0.85, 1.0, 1.2] # cells to a site, over the layout's cells to a turbine
  surplus: 1.2 # sites for each of its turbines; the weakest are dropped
  healing: 0.55 # the heat of the spliced result's anneal, over schedule.crystal_heat
