# OR-Tools CP-SAT. Needs the peers extra.
method: cpsat
threads: ${oc.select:threads,1}
