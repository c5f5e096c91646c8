# assign3d from nrl-tracker, with its defaults. Needs the peers extra.
method: assign3d
