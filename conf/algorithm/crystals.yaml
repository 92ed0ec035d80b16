# Before the long anneal, beam search fits sheared lattices to the best layout so far.
widths: [9, 3] # members in each stage; the stages and the final healing get equal time
area_factors: [0.7, 0.85, 1.0, 1.2] # cells to a node, over the layout's cells to a turbine
surplus: 1.2 # nodes for each of its turbines; the weakest are dropped
healing: 0.55 # the heat of the spliced result's anneal, over schedule.crystal_heat
