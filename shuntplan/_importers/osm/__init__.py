"""Makes a depot.yaml of a map from OpenStreetMap.

`extract` reads the railway ways, `network` joins them at junctions, `yard` picks the depot and its
entrances, and `importer` names the parts and writes them. A point is a complex number, in metres.
"""
