defaults:
  - solver: ambs
  - override hydra/hydra_logging: none
  - override hydra/job_logging: none
  - _self_

# The problem
instance: bs_26_1 # a name, a file, a folder of pair tables, or - for standard input
maximize: false # seek the largest total
match: null # most: match as many items as there can be, then seek the best total
unmatched_cost: null # let items stay out at a price: 5, van=5, van:v1=5, or a file of them
capacity: null # how often items may be used: teacher=9, project:p1=2, FILE or FILE:COLUMN
min_use: null # how often items must be used, in the forms of capacity
may_close: null # the sets whose items may be unused in place of that, as in team,room
min_size: null # for pair tables and points: the fewest members of a match
size: null # make teams of this size from one square table, or from points
teams: null # put everybody in one of so many teams, in place of size
directions: null # sum or mean, if that table is not symmetric
one_set: false # all the label columns of a list name items of the same set
dummy: null # the label or index that means "no member"

# A table of points, with one row for each item
group: null # the column that names each item's set
"on": null # the columns of coordinates, as in age,income
label: null # the column that names each item
exact: null # columns in which the members of a match must agree
max_distance: null # the greatest distance between two members
caliper: null # the most that two members may differ in a column, as in age=2,weight=5
threshold: null # a pair costs its distance less this; it goes with min_size=2
metric: null # haversine, or one of SciPy's, such as mahalanobis; euclidean unless set
drop_incomplete: false # leave out the rows that lack a value which is needed

# The run and its answer
seed: 0 # of the solver's random choices
time_limit: null # seconds; 30 for dual and none for the others unless set; inf is none
threads: 1 # for the solvers that can use several
format: text # what is printed: text, json or csv
output: null # also -o: a .csv, .xlsx or .json file for the answer
by_item: false # a row for each item; for points, their table with a column match
verbose: false # log on stderr what the problem was taken to be, the plan, and each gain

# What else is as good as the best solution, or nearly
k_best: null # list this many solutions, best first
muscle: false # list the tuples that are in some best solution, and mark those in all
within: null # the muscle of all the solutions that are at most this far from the best

# How to read a file, where its content leaves that open
file_format: null # the layout, as the error that asks for it names it
encoding: null # such as cp1251
separator: null # , ; | tab or space
decimal: null # . or ,
header: null # the header's line, or 0 for none
sheet: null # the name of a workbook's sheet
cost_column: null # a name, or a number from 1
label_columns: null # several of those, as in crew,van,day

hydra:
  run:
    dir: .
  output_subdir: null
  job:
    name: ambs
    chdir: false
