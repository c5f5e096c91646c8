"""The tuning numbers of the dual solver, each with its reason. One set serves every problem.

*Work* is counted in units of about 1 ns. Numbers that belong to one formula stay beside it.
"""

# Real costs. None of these has a say in what is proved.
RESOLUTION, MARGINS = 2.0**-40, 8  # LP prices close no gap below this share, and so many margins
TOLERANCE_SHARE = 0.25  # of the record's, for the searches: the rest is for rounding
RESIDUAL_WORK = 1e8  # for the tree, which needs no digits, to finish a small residual
MOST_RESIDUALS = 3  # each gains about 12 digits

# What things cost, where the kernels do not count it.
WORK_PER_PYTHON_STEP = 20_000  # a few NumPy calls
WORK_PER_PIECE = 250_000  # to cut one out for a route, and put its solution back
WORK_PER_SETUP, SETUP_PASSES = 500_000, 10  # to make a piece's table and its first solution
WORK_PER_TAKE = 250  # to describe, sort and pool one tuple
WORK_PER_FILING = 20  # to enter a tuple under one of its items
WORK_PER_FIND = 400  # to keep one of an item's cheapest tuples
WORK_PER_ANCHOR = 100  # to start a search of pair tables from one item
WORK_PER_PIVOT, WORK_PER_VARIABLE = 20_000, 3_000  # in HiGHS's simplex method
WORK_PER_HIGHS_VARIABLE = 50_000  # in a 0-1 programme that HiGHS finishes
WORK_PER_SPARSE_ASSIGNMENT, WORK_PER_JOIN = 5e5, 20  # and for each couple that a table allows
DESCENT_WORK_PER_TABLE = 1e6  # to build, descend and bound by two-way assignments, at least
WORK_PER_CALL = 4e6  # a kernel call is short enough to keep a time limit
WORK_PER_TURN = 2e7  # a turn on threads is long enough to hide their meeting

# The form of the source.
MOST_LISTED = 2**19  # tuples of pair tables that are stored: 4 MB, and a pass beats a search
LEAST_WORTH_THINNING = 1_000  # below this many entries, any form is quick
THIN_ARRAY = 0.1  # a listed tuple takes several times the memory of an entry, while it is placed
THIN_TABLE = 0.5  # a sparse table can be split into pieces, so it is taken early
PATHS_PER_ENTRY = 8  # and set, to tell hopeless pairs: as much as a few searches of the tables
LEAST_PIECE = 4_000  # stored costs that repay a search of their own
TABLES_PER_PIECE = 40  # cutting so many pair tables takes as long as the rest of a piece's set-up
LISTED_PIECES, LISTED_PER_ENTRY = 8, 4  # more pieces share that memory, or follow their own size
FIRST_TURNS = 10  # the first round of many pieces takes as long as so many full turns
TURNS_PER_PUBLICATION = 20  # as a ratio of work: the pieces seldom stop to speak to the record
LEAST_PIECE_SHARE = 0.1  # a piece with a tiny gap still gets this much, since it may be closed
PIECE_SHARE_POWER = 0.25  # of a piece's gap: gaps span many orders, and gains follow them loosely
DENSE_ROW = 300  # with more tuples a row, HiGHS is far slower than the tree
LEAST_LONG_ROWS = 60  # below this, the tree settles a piece before HiGHS has started
MOST_BREADTH = 850  # the simplex method is quick on items that link only this far apart
LOCAL_SHARE = 0.3  # of the items: where tuples link further, the LP is fractional all over

# Pairs from one set.
BLOSSOM_DEPTH = 6  # cheap edges an item in the first core, which then lacks few of the optimum's
RANDOM_EDGES = 3  # beside them, so that duals fit far apart too: between clusters, or with hubs
BLOSSOM_GROWTH = 2  # of the violated edges that an item gets in a round, so that rounds are few
WORK_PER_BLOSSOM_STEP, WORK_PER_SLACK = 20, 3  # to scan an edge of the core, and to price a pair

# Two sets.
CROWDED_PLACES = 16  # an item, on average: with more, the duals of a sample repay its solving
SAMPLE_STRIDE = 3  # all the samples then have half as many rows as the problem

# Searches of pair tables.
PRICING_SHARE = 0.25  # of the time limit, that one search from every item may take at worst
CORES_PER_FIT = 60  # fitting prices takes about the work of so many cores
PROBED_ITEMS = 12  # tell what a core takes
SEARCH_QUOTAS = 1e5, 2e8  # for one item: enough for a few dives, and short enough for Ctrl-C
MOST_TURNED = 2e7  # entries of dense tables that are also held transposed, for speed: 160 MB
MOST_GIVEN_UP = 0.05  # prices cannot guide if more of the rows' searches give up
GREEDY_PATIENCE = 1_000_000  # a greedy choice among many sets ends with its first descent
LATE_PASSES = 8  # that a greedy solution may spend on rows without a tuple, after the time limit
DIVES = 4  # a greedy choice is worth about this many descents

# Column generation, for the loose tuples of pair tables.
FEW_LOOSE = 12  # for each item: with so few, a first choice among them would take most
LOOSE_DEPTH = 6  # cheap ones that an item gets in each round, as in a core
MOST_LOOSE = 500_000  # that get rows, for memory and the time of a pass over the rows
WORK_BEFORE_PRICING = 10_000  # for each row: until then, prices are too rough to choose tuples
PRICING_INTERVAL = 1.3  # the others are priced whenever the work has grown by this factor
HIDDEN_SHARE = 0.5  # of the gap: a search starts anew if the horizon hides more of its bound

# Prices.
CORE_DEPTH = 6  # cheap tuples an item: the optimum seldom needs more at good prices
MOST_CORE = 400_000  # tuples in any core, for memory and the time to renew it
GUIDE_LAG = 0.1  # heuristics keep their prices until the bound has closed this share of the gap
MOST_INTERIOR_ITEMS = 900  # a dense Cholesky factor cannot pause, and must keep a time limit
INTERIOR_WORK = 1.5  # times the cube of the items: some 75 such factors
SMOOTHING_PASSES, SMOOTHING_WORK_PER_ITEM = 50, 2e5  # an anneal's pricings, and its steps
RADIUS_GROWTH = 100  # how an LP's trust radius grows, once it has held a price back
SMOOTHING_STEPS, SMOOTHING_GROWTH = 100, 3  # at each temperature, and more in each later anneal
FIRST_WARMTH = 2  # in gaps a row: no price has to move much further than the gap
LAST_WARMTH = 2  # in spreads a step: any colder, and the steps would not converge
GAP_SPREADS = 10  # a small gap a row takes the place of the spread, so that it can be closed
COOLING, HOT_COOLING = 2, 3  # far above the spread, there is little structure to lose
MOST_SMOOTHING_ROUNDS = 60  # enough to cool from a big M
SMOOTHING_RADIUS = 20  # temperatures that a price may move before all tuples are priced again
SHARE_AT_RADIUS = 0.05  # a temperature is repeated if more prices than this went so far
SHORTFALL_PER_TEMPERATURE = 0.5  # or if pricing lowered the rows by more than this
BLUR_PER_TEMPERATURE = 10  # tuples so many temperatures up still carry weight
SMOOTHING_DEPTH = 60  # old tuples that a row keeps in the core
WORTHWHILE_RISE = 0.02  # smoothing ends once an anneal closes less of the gap

# Tiny tasks.
MOST_TINY_TUPLES = 1_000  # more take as long to list as the plan takes to start
MOST_TINY_NODES, WORK_PER_TINY_NODE = 10_000, 50  # half as long as the plan takes on such a task

# The tree.
MOST_OUTRIGHT, OUTRIGHT_WORK = 1_000, 1e6  # so few tuples are searched before any prices
MOST_ENUMERATED = 500  # so few choices take no longer to try than a tree takes to set up
MOST_TREE_WORDS = 15_000_000  # the memory of one tree, in units of 8 bytes
TREES_PER_THREAD = 3  # a thread that exhausts one tree in mid-round goes on with another
FIRST_ROUND, LONGEST_ROUND = 250_000, 8_000_000  # rounds double, so that short searches stay short
LEAST_SHARED_ROUND = 1_000_000  # less work does not repay threads
WORK_BEFORE_TWINS = 1e6  # finding identical items takes a pass, which short searches do without
PROOF_GROWTH = 4  # each search should take about this many times the work of the one before
LAST_PROOF_GROWTH = 12  # a last search this much longer is cheaper than one more on the way

# The fractional components of the LP.
SIMPLEX_DEPTH = 15  # cheap tuples an item in the LP, since each further round starts afresh
SIMPLEX_WORK = 30_000  # for each tuple and column, about what local problems need
QUICK_SIMPLEX_SHARE = 0.5  # of the time limit, that the LP may take where it should be quick
HIGHS_WORK, HIGHS_GROWTH = 2.5e8, 4  # HiGHS's first allowance; it cannot resume, so it grows fast
INTEGRAL = 1e-7  # HiGHS's tolerance for a variable's value
FRACTIONAL_LEAD = 40_000  # for each tuple and column of a local problem, which is usually enough
MOST_MUSCLE = 1_000_000  # for memory
FIRST_REGION_QUANTILE = 0.25  # of a region's reduced costs: about the excess of a small one
REGION_GROWTH, MOST_REGION_GAPS = 3, 10  # how the gap of a region's search rises
TREE_BEFORE_HIGHS = 2e7  # about what one call of HiGHS takes
TREE_FOR_TIES = 2e6  # to find an equal solution that stays inside, and so saves a round
GROWTH_AHEAD = 0.3  # a region takes in tuples up to this share of its excess, to save rounds
LARGEST_REGION = 0.3  # one with more of the rows would end up with all, so it takes them at once
REGIONS_WORTH_AN_OFFER = 20  # with more, a round is slow enough to hand in what it has

# The k best.
NEIGHBOUR_ROWS, NEIGHBOUR_TRIES = 8, 50  # so few rows are searched at once, and have many solutions

# Belief propagation.
MOST_WEIGHED_WIDTH = 5  # the weights of longer tuples overflow float32
WEIGHED_DEPTH = 60  # tuples on offer to a typical row
COLDNESS = 12.0  # the dearest of them costs this many temperatures, and leaving an item out no more
MOST_BEAM_ROWS = 1_000  # a beam's work grows with the square of the rows
BEAM_WARMTHS = 0.8, 1.15  # so that runs differ
BEAM_EFFORTS, BEAM_GROWTH = (1e6, 2e10), 3  # the last run then takes most of the time
MOST_BEAM_LINES, MOST_BEAM_NODES = 3_000_000, 60_000  # in one level, for memory
HOPELESS_RANK = 3  # a node so far below a finished one, in log weight, does not catch up
LEAST_MOVE_SHARE = 1e-4  # nor does a move this unlikely
KEPT_MOVES, LEAST_REDONE = 0.6, 20  # a run that leaves rows out redoes its last moves
LIMIT_IN_SIGHT, PLANNED_SHARE = 0.05, 0.9  # when a run is fitted to the time left, and to how much
REINFORCED_ROWS = 100  # below this the beam is better at any effort
WARMTHS = 1.0, 1.5, 2.2, 3.3, 5.0, 7.5  # tried in turn: the best depends on the problem
WARMTH_SPREAD = 0.85, 1.1  # around the best of them
TRIAL_DRIFT, FRESH_DRIFTS, USUAL_DRIFT = 0.005, (0.001, 0.0002), 0.001  # slower runs end better
KEPT_SHARES = 0.01, 0.08  # with more, a run only finds the same solution again
IDLE_RUNS = 200  # runs with no gain, after which the drift is halved
UNDECIDED_SHARE = 0.001  # the last few tuples are near ties, and as well chosen greedily
REINFORCE_LEAD = 10_000  # for each tuple: about what the first runs take

# Local searches.
POOL_DEPTH = 150  # tuples on offer to each item
HOLE_COST = 100  # in typical reduced costs: filling a hole outweighs any saving nearby
PART_ROWS = 4.0, 10.0, 400.0  # the least, first and most rows of a part
PART_GROWTH = {True: 1.005, False: 0.98}  # so that four parts in five are searched to the end
PART_QUOTAS, QUOTA_GROWTH = (5e4, 2e7), 1.25  # the work for one part, which rises on a stall
IDLE_PARTS, IDLE_PASSES = 30, 4  # a stall: so many parts, and so many times round all the rows
ROWS_PER_START = 50  # parts in a turn, since a turn ends in a pass over the rows
CHAIN_PASSES_PER_SPLIT = 0.5  # over a wide array: Chain's work before prices, which take far more
CHAIN_ROUNDS = 200  # of all splits: an array is wide if so many fit in that
MATCHES_PER_SHUFFLED = 25  # Chain shuffles one more than this gives, as its authors do
SHUFFLED_POWERS = 0.3, 1  # of n: the rows that are shuffled in a cube
AUCTION_DEPTH = 12  # tuples on offer to each item: a step looks at them all
AUCTION_STEPS, AUCTION_GROWTH = 200, 1.15  # for each row; many short auctions merge well
INCREMENT, INCREMENT_RISE = 0.05, 100  # in spreads, over the root of the steps a row
FEW_LEFT = 0.04  # items still out, for each row, at which a polish does better than more bids
ROUGH = 10  # spreads a row: a larger gap comes from items left out, and not from costs
COVER_BIDS = 30  # steps in which an item reaches its limit, when only places count
MOST_DESCENT_SHARE = 0.2  # of the time limit: with any more, annealing goes first
ANNEAL_WORK_PER_ENTRY = 200  # of a useful anneal; where that takes longer, descend first
LATEST_DESCENT = 0.5  # of the time limit: but a longer descent might not end in time
DIMENSIONWISE_LEAD = 4  # times the first descent, since prices take longer to pay
MOST_LEAD_OF_THREE = 1e8  # but for three sets they pay after about this much
TEAM_PATIENCE = 3  # the members to reassign are drawn at random, so one idle round proves little
BLURRED_SWEEPS = 6  # several short shakes gain more than one long one
BLUR_POWERS = -1, 2  # of 2, times the usual cost: from a few changes to a fresh start

# Annealing by swaps.
MOST_GAINS = 2**24  # a table of gains this small is allowed even for sparse tables: 130 MB
SPARE_MATCHES = 0.25  # for each match, where members may be missing: room to split and to begin
FIRST_SWEEPS, ANNEAL_GROWTH = 10, 6  # visits to each item; the last anneal takes most of the time
PLANNED_ANNEAL, DESCENT_SWEEPS = 0.97, 3  # of the time left, and less what a descent takes
HEAT_POWER = 0.37  # s sweeps start with 1 / s^this of the items tempted: long ones gain when cold
MELTING, MELTING_RISE = 0.2, 15  # in this first part of an anneal, that share can rise so much
MELTED = 0.6  # of the items in other matches: the start is then forgotten
MOST_SHORTLIST_SHARE = 4  # of the work, beside 1 for the visits that keep the lists fresh
MOST_TEMPTED = 0.25  # any more, and matches only melt
MOST_SWEEPS = 1e4  # any longer, and several anneals do better than one
ANNEALING_LEAD = 5  # cores: little beside what prices take, and a good solution shortens that
SHORTLIST = 12  # an item's best swaps, which are tried again between its visits

# Shares of the work. The leader has 1, and the plan holds those that belong to one strategy.
FADING_POWER, LEAST_WEIGHT = 12, 0.01  # a share halves 6% past its size, and is gone 47% past it
HEAD_START = 1e7  # the proof runs alone this long, which is all that most small problems need
PROOF_TRIAL = 3e7  # and leads until its growth can be told
MOST_PROOF_ROWS = 300  # a longer problem's tree does not close, whatever its start suggests
FORECAST_ERROR = 100  # it errs high: growth slows as the total rises, and the solution improves
HOPEFUL_FORECAST, HOPEFUL_SHARE = 1e6, 0.7  # a better solution can cut the proof this much
FOR_EVER = 1e4  # seconds that stand for no limit
INTERIOR_PATIENCE = 0.15  # of the time limit: an LP that takes longer leaves none for a proof
SECOND_SHARE = 0.3  # for what pays late, but surely
LEAST_SHARE = 0.03  # a strategy that has stopped gaining may start again
BEAM_TRIAL = 3e8  # a beam is taken to keep up for this long, until its first run has ended
BEAM_LAG = 0.25  # of the gap: a beam this close to the best will pass it when wider
ANNEALING_LAG = 0.2  # of what anneals have gained: a longer one will pass a best this close
FIRST_CREDIT, GRACE, GRACE_PER_ROW = 0.1, 1e7, 50_000  # a strategy has time to show what it gains

# Ending early, when no time limit is given.
STALL_WORK = 2e9  # with no gain and no hope, shows a stall: two or three seconds
STALL_RATIO = 1.5  # it also lasts so many times the work before it: gains come ever more seldom
BOUND_GAIN = 0.05  # of the gap: a bound that only creeps will not close it
FORECAST_IN_SIGHT = 1e3  # a proof's forecast swings by less than this from one search to the next
GAP_IN_SIGHT = 0.05  # in spreads a row: with a wider gap, most of the LP is fractional
IDLE_BEAM_RUNS = 3  # with fewer in a row, a wider beam is still likely to gain
ANNEAL_GAIN = 1e-3  # of the gap: after an anneal that gained less, a longer one is not waited for
