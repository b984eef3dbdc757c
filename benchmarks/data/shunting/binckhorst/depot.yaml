# Tracks, switches and unit types are from Robust-Rail-NL's files of this yard (MIT licence).
name: Kleine Binckhorst
unit: metres
platforms:
  906a: {capacity: 0, length: 255, line: A}
tracks:
  '52': {capacity: 480}
  '53': {capacity: 431}
  '54': {capacity: 387}
  '55': {capacity: 357}
  '56': {capacity: 222}
  '57': {capacity: 202}
  '58': {capacity: 203}
  '59': {capacity: 271}
  '60': {capacity: 248}
  '61': {capacity: 247}
  '62': {capacity: 247}
  '63': {capacity: 272, parking: false}
  '64': {capacity: 210, parking: false, reversing: false}
  104a: {capacity: 475}
  906b: {capacity: 255}
layout:
  X2:
    A: [E974_975, W973]
    B: [W952, W953]
    crossing: true
    seconds: 0
  X1:
    A: [E970_971, E968_969]
    B: [W972, E966_967]
    crossing: true
    seconds: 0
  W425:
    A: [W952]
    B: [104a.A]
  W952:
    A: [X2, E974_975]
    B: [W425]
  W953:
    A: [W973, X2]
    B: [60.A]
  W954:
    A: [55.B, W957]
    B: [E974_975]
  W957:
    A: [54.B, 53.B]
    B: [W954]
  W958:
    A: [W959]
    B: [W978, 55.A]
  W959:
    A: [W960]
    B: [W958, 54.A]
  W960:
    A: [W961]
    B: [W959, 53.A]
  W961:
    A: [W963]
    B: [W960, 52.A]
  W963:
    A: [906a.B]
    B: [W961, 906b.A]
  W964:
    A: [W965, 60.B]
    B: [63.A]
  W965:
    A: [62.B, 61.B]
    B: [W964]
  W972:
    A: [X1, E970_971]
    B: [W973]
  W973:
    A: [W972]
    B: [W953, X2]
  W976:
    A: [W977]
    B: [58.A, 57.A]
  W977:
    A: [W978]
    B: [W976, 56.A]
  W978:
    A: [W958]
    B: [59.A, W977]
  W979:
    A: [59.B]
    B: [64.A, E968_969]
  E966_967:
    A: [X1, E968_969]
    B: [62.A, 61.A]
    seconds: 60
  E968_969:
    A: [58.B, W979]
    B: [E966_967, X1]
    seconds: 60
  E970_971:
    A: [56.B, 57.B]
    B: [X1, W972]
    seconds: 60
  E974_975:
    A: [52.B, W954]
    B: [X2, W952]
    seconds: 60
timing: {track: 60, switch: 30}
types:
  SLT-4: {change_ends: 120, walk_through: 64, split: 120, couple: 180}
  SLT-6: {change_ends: 120, walk_through: 90, split: 120, couple: 180}
  VIRM-4: {change_ends: 280, walk_through: 100, split: 120, couple: 180}
  VIRM-6: {change_ends: 280, walk_through: 144, split: 120, couple: 180}
facilities:
  cleaning 61:
    tracks: ['61']
    tasks: [clean]
  cleaning 62:
    tracks: ['62']
    tasks: [clean]
  washer:
    tracks: ['63']
    tasks: [wash]
crew: {drivers: 1, walk: 0}
