method: dual
gap: 0.0  # stop once the relative gap is at most this
threads: ${oc.select:threads,1}
