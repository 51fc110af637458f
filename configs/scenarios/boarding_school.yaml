# What if the ill had gone to bed sooner, from 22 January (day 5), when the first three did?
as_it_was: {}
twice_as_soon: {sooner: 0.5, sooner_from: 5}
five_times_as_soon: {sooner: 0.8, sooner_from: 5}
