"""Every number that trades time, memory and length, with its reason. None affects correctness.

A compile's seconds are counted work, not real time: each kind of step has a pace, in steps a
second, measured on one core of a 2.6 GHz server. Changing a pace changes which solver is compiled.
"""

# Paces, and how much a kernel does before it returns to Python: a few milliseconds' worth.
LOOK_SECONDS = 5e-6  # the Python that surrounds each look at a budget
KERNEL_SECONDS = 0.004  # where a kernel's work is reckoned from a pace
BREADTH_FIRST_PACE = 6e8  # a step is a piece of a child; hashing the child counts as 20
BREADTH_FIRST_STEPS = 1_000_000
DEPTH_FIRST_PACE = 2e7  # a step enters or leaves a node
CACHED_BYTES = 16 << 20  # larger tables miss the cache, which costs as much as another table
DEPTH_FIRST_STEPS = 50_000
SWEEP_PACE = 3e8  # probes of a dense table, on two cores
SWEEP_ENTRIES = 4_000_000
BEAM_PACE = 4e8  # a step is a piece of a child
POINT_PACE = 1e9  # points moved by a permutation in a kernel
NUMPY_PACE = 1e8  # items that pass through a few numpy operations
CHAIN_SECONDS = 7e-4  # the Python that surrounds the building of a stabiliser chain
MATCHING_PACE = 6e6  # states matched against each other for macros
INSERTION_PACE = 1e8  # cycles tried at a place in a word

# The searches.
FIRST_INDEXED = 60_000  # states in a breadth-first search's first hash table, which fits the cache
INDEX_GROWTH = 8  # by which that table grows; more saves rehashing, and less saves memory
PULL_BIAS = 3  # a pull stops at its first hit, so it wins while pushes are this many times fewer
USUAL_PATH = 16  # moves of room for each path that a depth-first search keeps
FOUND_ROOM = 256  # solutions that an exhaustive search collects before it passes them on

# Which methods are tried.
COMPILE_SECONDS = 80  # of work, when no time is given
TABLED_STATES = 1 << 22  # up to here, every state's distance is stored
STAGED_STATES = 1e100  # beyond this, stages are only sought if there are no cycles
CYCLED_STATES = 1e22  # below this, stages are far shorter than cycles
RIVAL_SHARE = 0.5  # of the work, for the first of two rivals
LAST_SHARE = 0.85  # for the last method; the rest is for the table that backs it up
TRIAL_STATES, MOST_TRIAL_STATES = 3, 12  # rivals get more only while they cannot be told apart
TRIAL_ERRORS = 2.5  # standard errors by which their means then differ
LED_TRIAL_SECONDS = 0.5, 2.0  # for a state where a beam leads some stage, and for a second try
TRIAL_SHARE, TRIAL_SECONDS = 0.2, 0.2  # for each: of a solve's usual time, and at most
STEP_SHARE = 0.7  # for a step that could use any amount, so that the steps after it keep some
BACKUP_SHARE, BACKUP_PACE = 0.3, 100_000  # for the table that answers at once; states a second
# A pair like this is an allowance: a share of the work that is left, and its seconds at most.
SYMMETRIES = 0.05, 2  # nearly all are found at once
SKELETON_TABLE = 0.5, 3  # its answers only stand in until the skeleton's stages have one
NEARBY_STATES = 50_000  # round the goal, so that short scrambles get optimal answers
SKELETON_MEMORY = 250 << 20  # larger tables would save a move or two in hundreds
# Up to so many states, so many seconds for a solve that names no time. More would gain little.
USUAL_SECONDS = ((1e9, 0.01), (1e22, 0.1), (float("inf"), 1.0))

# One solve.
GLANCE_PACE = 2e6  # points of states round the start, searched for each second of the solve
GLANCE_STATES = (300, 200_000)  # at least and at most
SHORTENING_SHARE = 0.05  # of the time, for shortcuts in a long answer
LONG_ANSWER = 150  # moves; the stages' beam leaves no shortcuts in less
PATIENCE = 10  # seconds beyond the time, for a first answer or for a proof that there is none
MOST_READINGS = 5000  # of one state, when the goal leaves open which pieces it means
READINGS_COMPARED = 48
BULK_STATES = 200  # fewer are solved one by one as soon as the tables for a batch are made
BATCH_LINES = 2048  # solved and written at once; enough to hide Python's cost for each block

# Macro tables.
THOROUGH_STATES = 9_000_000  # searched for macros when the table is the method
QUICK_STATES = 300_000  # when it only backs up another method, or is one of many being compared
LEAST_STATES = 20_000  # when it only answers for an optimal search that has run out
TIES = 0.2, 3
TIE_TRIALS = 40  # random ways to break the ties in Korf's order
GROWTH_SHARE = 0.6  # of the search for macros, for each layer; matching them takes the rest
ORDER_SECONDS = 15  # for a search of orders or of targets, when no time is given
LONG_MACRO = 400  # composition that goes beyond this many moves asks the 3-cycles for help
MATCHING_LANES = 4  # parts of a matching; fixed, so that the thread count changes nothing
OPENINGS = 20_000  # other starts that a solve by macros tries, given time
RETARGET_STATES = 40_000  # searched to shorten a macro between intermediate targets
TARGET_STEPS = 4  # in a random target; farther ones lie beyond the reach of that search

# Strategies with few macros.
MACRO_PRICE = 3.0  # percent of a full table's mean length that a macro has to save
USUAL_MACRO = 8  # moves to remember in a macro at that price; half of the price goes with them
SETUP_MOVES = 4  # before a macro, or in a case without one; people find no more by themselves
REPEATED_MOVES = 24  # in all repeats of a macro
FEW_MACROS = 16  # people hardly learn more, so beyond this a case may lead to another case
TAUGHT_SHAPES, TAUGHT_CASES, TAUGHT_POINTS = 100, 4000, 1000  # no tutorial is read that has more
TAUGHT_ORDERS = 6  # of the pieces, on which all candidates are tried
CANDIDATES, OF_A_FOOTPRINT = 150, 4  # macros tried in one round; and that move as many pieces
COMMUTATOR_POINTS = 400_000  # in the random commutators of one form
CONJUGATES = 360_000  # of a macro, times its pieces squared; one that moves many needs few
PLAIN_WORDS, LEADS = 50_000, 4000  # searched for cases without a macro; and tried before one
OPEN_CASES = 20  # whose own macros are tried at once; their images handle most of the others
CHOICE_ROUNDS = 60  # in which some chosen macros are barred, and the search goes on
RENAMED_STATES, RENAMED_VALUES = 60, 12  # on which an exchange of two values is tried; of a type
RENAMINGS = 120  # products of such exchanges, at most
PICTURED_MOVES = 5000  # in a macro on variables, which has to be played for its picture

# Stages.
# In one pruning table, at the default memory, and more in proportion to a larger one.
TABLE_ENTRIES = 72_000_000  # larger ones are slow to fill, and save a fraction of a move
TABLE_PACE = 2e7  # entries a second that a plan counts on, all else included
# The last of several stages stops at its first end, so it may not need large tables. It tries
# some of this many entries first, or its index over this hardness, and keeps them if it is quick.
LAST_TABLE_ENTRIES, LAST_HARDNESS, LAST_END_SECONDS = 12_000_000, 2000, 0.004
LARGEST_COORDINATE = 1_100_000  # values; its table of moves no longer fits any cache
PLANNED_HARDNESS = 3000  # a step's index over the table size, when the chain is chosen
HARDEST = 300_000  # a stage's index over the cosets that its best table tells apart
EASY = 30  # a stage whose best table is this close to its index needs no second opinion
STRONG_TABLES = 3  # each further one costs a cache miss at every node
MOST_HIDDEN = 300  # the part of an index that no table shows, and a membership test has to catch
FOLDED_ROOM = 2.2  # a folded table replaces several others, so it may be this much larger
STAGE_PENALTY = 0.3  # moves lost at each boundary, after the beam has won some back
BOTTLENECK = 3  # if one move in n leaves the subgroup, its index feels n to this power larger
HARDNESS_PENALTY = 0.35  # for each tenfold by which a step outgrows its tables
MACRO_WASTE = 0.42  # moves that macros take more than free moves, for each factor e of the index
MACRO_PENALTY = 4.0  # and the moves lost at the boundaries of their stages
LATTICE = 0.12, 8  # for sampling the subgroups among which a chain is chosen
SWEEP_SHARE = 0.8  # of that, for the most symmetric subgroups; random descents take the rest
TIE_DRAWS = 100  # sets of symmetries that are drawn for it
OUTBRANCHED = 1.4  # a subgroup leads nowhere if a smaller one has this many times its branching
LATTICE_SIZE = 1500
BUILT_STEP = 0.5  # moves by which a step that is already built is preferred, to save the work
RIVAL_STEP = 1.0  # moves added to the steps of a finished chain, so that the next one differs
RIVAL_MACROS = 0.15  # the same for all macros, as a share of its length; their estimate is rough
RIVAL_CHAINS = 3  # at most; a further one is begun only while half of the stages' work is left
WASTED_SHARE = 0.2  # of the work, on failed steps; then beams are given up, and later subgroups
MACRO_STATES = 1e72  # beyond this, stages of macros take too long to build
WARY_EXCESS = 1.25  # a chain without beams is no rival if its estimate is this many times longer
MACRO_SEARCH = 0.1, 1  # for the shortest macros of the next subgroup; longer ones fill any gaps
STAGE_MACROS = 300  # generators of one stage
MACRO_POOL = 6000  # macros kept for later stages to choose from
END_SECONDS = 0.03  # the slowest that a stage may be to find one end
DECLARED_END_SECONDS = 1.0  # the same where the user asked for the stage
DECLARED_GRACE = 0.5  # seconds that a solve may overrun, to answer by declared stages at all
FOUND_GRACE, FOUND_GRACE_SECONDS = 10, 0.1  # for found stages: a multiple of the time, and at most
STEPS_GRACE = 60.0  # when the stages themselves were asked for
PLANNED_STEPS = 3e6  # a second, by which a solve sizes its beams and its kernel calls
MOST_ENDS = 1_000_000  # of one stage in one pass
FIRST_PASS_SHARE = 0.12  # of the time; the first pass gives the later ones a length to beat
LATER_PASS_SHARE = 0.92  # a pass that overruns the time is lost
SHAPE_MOVES = 20_000_000  # shapes times moves, in the stage that brings the shape home
FRAME_RADIUS, BALL_FRAMES = 2, 300  # moves from a subgroup within which frames are sought; how many
MOST_FRAMES = 24  # of those that are kept; each is another copy of every table
LACKING_INDEX = 4  # that they may lack, as parities which the stage before has to settle
CLOSURE_SAMPLES = 40  # random conjugates, which all but surely generate a normal closure
PARITY_EDGES = 1_000_000  # of a shape graph; the effect of each has to be worked out for that
MOST_PREMOVED = 200  # starts with a pre-move; where there would be more, the views are enough
LEAST_PLAN = 0.001  # seconds by which the first batch is sized, when no time is left
BATCH_ENDS = 50_000  # that the first of two stages hands to the second at once, at most
FIRST_BATCH_SECONDS = 0.005  # at most; each further batch takes as long as all before it
BATCH_SHARE = 0.5  # but at most this of the time that is left
FIRST_END_PATIENCE = 10  # times a batch's time, for the second stage until it has an answer
RAW_HARDNESS, FRAMED_HARDNESS = 30, 1000  # the index of a stage that places pieces, over a table

# Stages that a beam leads.
COSET_PACE = 2e8  # entries of its tables that are read
SCORE_ENTRIES, SCORE_TABLES = 8_000_000, 6  # several that fit the cache do better than a large one
INDIVISIBLE_COORDINATE = 3_000_000  # values, where no smaller coordinates tell the same
MOST_UNSCORED = 12  # the part of an index that no table shows; IDA* has to find an end that fits
SCORED_POWER = 2.6  # the largest index, as a power of SCORE_ENTRIES; beyond it beams mostly stall
SCORED_WASTE = 0.4  # moves lost for each tenfold by which a step outgrows the tables of IDA*
STALL_WASTE = 0.5  # added to SCORED_WASTE for each beam that stalls in its trial
SCORE_POWERS = 3, 5, 2, 4  # of the distances in its score: at first, and after each stall
STAGE_PATIENCE = 2.0  # a beam has stalled after this many times the stage's usual length
FIRST_GUESS = 2.5  # of that length, before the trial, over the distance that its tables show
HANDOVER = 0.7  # of that distance: the moves before the end at which IDA* takes over
SCORED_TRIALS, SCORED_STALLS = 4, 1  # beams that have to end in that trial, and that may stall
SCORED_WIDTH, SCORED_STARTS = 5000, 200  # of each: as in the first pass of a usual solve
HANDOVER_SECONDS = 0.1  # for IDA* to find an end after the beam
HANDED_OVER = 0.2  # of a layer; the states with higher scores seldom lead to a good end
APPROACH_SHARE = 0.7  # of a stage's time, for its beam
BEAM_WEIGHT = 2  # that time, over the time of a stage without a beam

# Cycles.
PURE_CYCLES = 0.2, 12  # for finding cycles that disturb nothing else
EARLY_CYCLES = 0.4, 30  # and shorter ones, which may disturb the orbits that are solved later
EARLY_CYCLE_SECONDS = 5  # for one orbit
DEAR_CYCLE = 1.5  # an orbit whose pure cycles are so many times the median is best solved early
SMALL_ORBITS = 1e22  # arrangements that stages solve in far fewer moves than cycles would
CYCLE_ENTRIES = 12_000_000  # in all tables of 3-cycles together, where there is a choice
CYCLE_VARIANTS = 8  # words for one cycle, which differ in the moves that may cancel
SHORT_CYCLE = 8  # moves in a commutator of a move and a conjugate; none is sought that beats it
CYCLE_SEEDS = 160  # kept for each orbit, to be conjugated
BREEDING_LANES = 2  # archives bred side by side; fixed, so that the thread count changes nothing
BREEDING_PATIENCE = 0.4  # seconds without a shorter cycle, at least, before the search ends
SKELETON_SHARE = 0.15  # of a solve's time
INNER_SHARE = 0.2  # of a state's digits, at least, in an inner puzzle that is a large skeleton
LARGE_SKELETON_SECONDS = 60  # for compiling that; beyond COMPILE_SECONDS
LARGE_SKELETON_SHARES = 0.35, 0.5  # of a solve's time; and of the rest, if its stages have stalled
LARGE_SKELETON_LEAST = 0.6  # seconds of all threads together; in less they mostly do
INSERTION_WORK = 400_000  # cycles tried for one insertion, at most
EARLY_WORK = 50_000  # and for one that comes before the annealing
INSERTION_WIDTH = 400  # words in the beam of insertions, at most

# The rough answer before the cycles.
PATCHES = 0.3, 12  # for finding the short words that annealing puts in
LATE_PATCHES = 1, 12  # the same after a large skeleton's stages, when nothing else is to come
PART_COST, MOST_PARTS = 2, 400  # moves in a letter of a patch; and the cheapest so many are paired
LONG_PATCHES = 0.5, 4  # within PATCHES, for commutators with a conjugate; they are too many to list
LONG_PATCH_PIECES = 12  # at most; one that moves more seldom solves enough of them to pay
PATCH_PIECES = 3_000_000  # moved by all patches together; those that move the most are left out
ANNEALING_SHARES = 0.7, 0.85  # of a solve's time after a small skeleton, and after a large one
ANNEALING_PACE = 7e8  # pieces of patches looked at
ANNEALING_PRICES = 0.1, 1.0  # of an unsolved piece, over what cycles take for it: first and last
PRICE_CURVE = 1.5  # a power of the time; moves of many pieces only pay while the price is low
ANNEALING_HEAT = 0.33  # in moves; it stays, since the rising price does what cooling would
BOILING, COOLING = 2.0, 0.8  # roots of the lowest energy above it, at which the heat falls by this
LEAST_SWEEPS = 150  # along the word; if time is short, fewer patches are tried at each gap
RATE_MEMORY = 0.95  # of what each kind of patch has gained, from one kernel call to the next
RATE_GREED = 1.5  # the work for each kind goes with this power of its gains

# Additive pattern databases.
PATTERN_ENTRIES = 20_000_000  # in one table
PATTERN_PACE = 20_000_000  # arrangements times shapes filled in a second, on two cores
PATTERN_SECONDS = 300  # at most
PATTERN_SHAPES = 2000  # each is a bit for every entry while a table is filled
PATTERN_VIEWS = 2  # symmetric readings; a third would prune less than it costs

# The beam.
FIRST_WIDTH, MOST_WIDTH = 100, 2_000_000  # the first search tells how long a wider one takes
WIDTH_GROWTH = 8  # from one search to the next, until the widest is in reach
WIDEST_SHARE = 0.5  # of the time that is left, for the widest search; the rest is for restarts
RESTART_SHARE = 0.5  # of what is then left, for each restart
OPENING_SHARES = 0.15, 0.7  # of the best solution, kept by a restart: least and most
RESTART_NOISE = 0.2  # by which a restart varies each weight of the score
LAYERS_RECALLED = 40  # or else a beam that has stalled goes round in circles
MOST_RECALLED = 1_300_000  # states; clearing a larger table would cost more than it saves
DEEPEST_BEAM = 50_000  # layers
BEAM_PATIENCE = 80, 0.1  # layers without a lower score, and a share of all, before a beam gives up
STALLED_SHARES = 0.6, 0.9  # of the way to a stall, kept by the search that goes on from there
STALLED_GROWTH = 3  # of that search's width, so that it costs about as much as the last
RESCUE_STATES = 50  # searched from a stall, for each of the beam's width
BEAM_GRACE = 0.1  # seconds that a solve may overrun, to have any answer from the beam
BEAM_NEARBY_STATES = 1_000_000  # round the goal; a score is at its worst in the last moves
SCORE_PACE = 3e8  # terms of a score
LEAST_MEMORY = 0.45  # moves in which a score forgets a state, over the moves that a state needs
BEAM_TRIAL_STATES = 4  # for each score, and against the other methods
BEAM_TRIAL_SECONDS = 0.2, 1.0  # for a state, and for a second try
TIGHT = 1.15  # a beam whose answers are within this factor of a lower bound needs no better score
UNRIVALLED = 1.4  # and within this one, it gets no rival
BEAM_LEAD = 0.88  # by which a beam has to beat its rivals, since it loses more in a short time
CLOSE_SHARE = 0.4  # of a solve, for the stages, where the beam's lead over them is less than that
SHORT_BEAM = 8  # layers before the table round the goal; any score will do for so few
STANDBY_SECONDS = 0.05  # beyond a solve's time, for the stages that answer if the beam has not
SCORED_ENTRIES = 30_000_000  # points times colours times moves, at most
PATTERN_SHARE = 0.4  # of a compile, for additive pattern databases beside a beam
MOST_SCORED = 400  # points; a larger puzzle is scored by single pieces alone
MOST_PAIRED = 36  # points, for the distances of all pairs

# The score where a move shifts one piece, in moves. Found by search, on boards of 7, 8 and 10.
SQUARED_DISTANCE = 0.3  # stragglers cost more than their distance, since the gap must fetch them
REMOTE_HOME, REMOTE_PLACE = 1.25, 1.6  # on each step, at the rim; so the middle is solved last
APART = 0.22  # for each step that lies between the homes of two neighbours
BORDER = 1.2  # for each solved piece beside an unsolved one
CONFLICT, NEAR_CONFLICT, CONFLICT_FADE = 8.2, 3.9, 0.58  # see heuristics/sliding.py
SHAPE_QUOTA = 4.0  # in one layer, a shape may have this many times its even share

# The learned score.
NETWORK_INPUTS = 2600  # points times colours, at most
NETWORK_SAMPLES = 6_000_000  # states learned from; more gain little
NETWORK_SECONDS = 20  # for that, at most; beyond COMPILE_SECONDS, which the other methods may use
WALK_STRETCH = 1.8  # a walk's moves, over the fewest that most states could need
LEARNING_PACE = 1e9  # weights read or changed
LEARNING_RATE, LEARNING_BATCH = 0.003, 128  # usual values for Adam on a network this small
ANCHORS = 0, 1, 4  # moves for each misplaced piece, added to a network that may be led astray

# Exhaustive search.
BRANCH_STATES = 3_000_000  # roughly, in a branch that one worker takes
ROUND_SECONDS = 0.25  # how long found solutions may wait before they are passed on
FILTER_BITS = (6, 16)  # for each state of a hashed pattern database: needed, and wanted
HASHED_STATES = 1e9  # in such a database at most, as its rival reckons
LISTED_STATES = 200_000  # up to here, `distances` lists the states without indexing them
SHORTCUT_STATES = 8_000_000  # round a word, in the search for shortcuts
PROOF_STATES = 400_000  # round each end of a word, to show that no other is shorter
PROOF_SHARE = 0.25  # of the time for shortening
SYMMETRIC_STATES = 3e7  # in a round; for fewer, finding the state's symmetries costs too much
UNLIKE_DEPTH = 3  # moves within which branches that those make alike are left out
ORDERED_DEPTH = 2  # moves of the openings that are ranked; more tell no better where to begin
KNOWN_SHARE, KNOWN_LEAST = 0.1, 0.03  # of a round, to find an answer that spares it; and seconds
KNOWN_COMPILE_SECONDS = 5  # a solver is compiled for that once its share is so long
FALLBACK_SHARE = 0.05  # of an optimal search's time, to find the answer to give if it runs out
# The same to compile a solver for that answer: its share, and its seconds at least and at most.
FALLBACK_COMPILE_SHARE, FALLBACK_COMPILE_SECONDS = 0.25, (0.5, 20.0)

# Folded pattern databases.
PATTERN_CHOICE = 0.1, 1.5  # for sampling the colourings among which a pattern is chosen
KEPT_MOVE_SETS = 4  # that are tried as the moves which keep the pattern's goal
PATTERN_DESCENTS = 80  # for each of those and each orbit
LARGEST_SIDE = 12_000_000  # values of one of its two colourings; more take long to number
SIDE_SLACK = 12  # by which parities and twist sums may make a side smaller than it looks
SIDE_STEP, SIDES_OF_A_SIZE = 1.15, 3  # so many are kept, of sizes within this factor
PAIRS_BOUNDED, PAIRS_COUNTED = 1500, 25  # pairs of sides: roughly, and by a stabiliser chain
MOST_VIEWS = 6  # further ones are reached by too few states to matter
VIEW_POWER = 0.8  # n views prune as well as a table that is n to this power larger
KEEPING_GAIN = 2  # and moves that keep the goal, as one so much larger
BEYOND_SHARE = 0.08  # of the entries, at least, lie beyond the last layer that is filled
TABLE_MEMORY = 0.97  # of the memory; the searches need little
LADDER_STEP, LEAST_RUNG = 2.5, 3e6  # between the sizes that a search chooses from; and entries
FOLDING_PACE, NUMBERING_PACE = 9e7, 4e5  # entries of a table, and values of a side; on two cores
FOLDED_WORK = 30  # hashed probes that take as long as the unpruned states over a table's merit
HASHED_PACE, HASHING_PACE = 1e8, 4e7  # states probed in a hashed database, and put into one
LOOKING_SECONDS, FOLDING_SECONDS = 0.1, 0.5  # of search, before a table is sought; and planned
FURTHER_NEED = 3  # a new table is sized for this many times the searches so far
QUICK_SEARCH = 0.02  # seconds for a random state, below which a compile builds no larger table
BATCH_STATES = 512  # probed together; more leave the first cache, and fewer wait for memory

# Counting by cosets.
COSET_COLUMNS = 50_000  # in a row of the subgroup's table; the maps of more would miss the cache
COSET_ENDS = 10_000  # that a search collects before it marks them
END_PACE = 3e6  # words into the subgroup that its search lists in a second
SINGLE_SECONDS = 1e-3  # the Python that surrounds the search for one element
MOST_LIKE_ELEMENTS = 200_000  # that look like the goal; each is a start of every search

# Adjusting moves, and sets of algorithms.
MOST_ADJUSTMENTS = 64  # each pair of them is a search
MOST_CASES = 1_000_000  # states between two goals, before adjusting moves merge them
TWINS = 16  # random states of one case, which show the stickers that do not matter

# Moves that commute.
DECODING_PACE = 5e8  # exponents added up
WALK_SECONDS = 0.5  # if every solution of a state can be tried in this time, they always are
PROVING_SECONDS = 3600  # the same for an optimal search, whose other way is a search over states
DECODING_SECONDS = 0.1  # otherwise, for a solve that names no time
GLANCED_MOVES = 5  # an answer of so few is checked by a brief search, which may prove it

# Evolution.
PARENTS, CHILDREN = 1000, 50_000  # mu and lambda, as in the paper
GENERATIONS = 60  # for one stage, before the run starts again

# Puzzles without a group.
NEAR_STATES = 20_000  # round the goal, kept beside a macro table
NEAR_STATES_ALONE = 300_000  # where a beam ends in it, or the macros do not settle every state
COUNTING_SECONDS = 10.0  # for a list of all states that may not fit
MEETING_LAYERS = 24  # searched from both ends before all states are listed instead
MOST_GOALS = 100_000  # with more solved states than this, a search only goes forward
BRIEF_STATES = 20_000  # searched for a short answer where there is no table
TABLE_SHARE = 0.25  # of a compile, for a table of all states that may turn out not to fit
PROJECTION_ENTRIES = 1 << 22  # in one table of a projection
LEAST_PROJECTION = 1 << 10  # smaller ones tell no more than single slots do
PROJECTION_SHARE = 0.17  # of a compile
SAMPLED_PROJECTIONS = 16  # with fewer, a beam stalls where they disagree
SAMPLE_SPREAD = 1.2  # the noise on a variable's rank when one is drawn, over their number
RIM_STATES = 8  # at the rim of the table round the goal, on which the macros are judged
MACRO_EXCESS = 1.5  # their answers over the shortest; with more, a beam is built
HOPELESS_LENGTH = 100_000  # if macros need more, no beam would reach the goal in time
SPENT_WEIGHT = 0.6  # of the cost so far against the bound, which is too low, in a beam's score
GLANCE_SHARE = 0.15  # of a solve's time, for an exhaustive search that may end early
FIRST_SHORTCUT_STATES = 200  # searched from each state of an answer
GUIDE_SHARE = 0.4  # of a solve, for a group's method that sees neither costs nor a goal's condition
COMPONENT_STATES = 1_000_000  # if the goal leaves the shape open, so few are simply searched
RULES_SECONDS = 1.0  # for a solve by the beam that names no time
ORDER_PATIENCE = 20  # changes of order tried in vain, for each pair of columns
CONTRACTION_WORK = 200_000  # edges followed in contracting one graph, and edges in the next
FEW_LANDMARKS = 24  # kept when there are too many; the macros are then valid but not shortest
SIFTING_MOVES = 500_000  # played in all, to fill the columns that contraction left open
PROOF_WORK = 3_000_000  # conditions looked at, for each kind of proof about the moves
