# The plan in force, written by `shuntplan accept`. Delete this file to plan afresh.
format: 2
case: tiny/day
clock: dates
pinned: []
timetable: |
  block,type,size,arrival_time,arrival_platform,arrival_train,arrival_position,detached,arrival_window,departure_time,departure_platform,departure_train,departure_position,attached,departure_window,start_track,locked,arrival_end,departure_end,tasks,end_track
  a,X,100,2027-03-15 20:00,G,10,,,,2027-03-16 06:30,G,21,1,,,,,,,clean 15; wash 20,
  b,X,100,2027-03-15 20:00,G,10,,,,2027-03-16 06:00,G,20,1,,,,,,,clean 15,
plan: |
  block,place,from,to,enter,leave,departure_of
  a,1,2027-03-15 20:00,2027-03-15 21:00,A,B,
  a,W,2027-03-15 21:00,2027-03-15 21:25,,,
  a,2,2027-03-15 21:25,2027-03-16 06:30,B,A,
  b,1,2027-03-15 20:00,2027-03-16 06:00,A,A,
actions: |
  start,end,action,blocks,place,route,task,facility,driver,train
  2027-03-15 20:00:00,2027-03-15 20:00:00,arrive,a+b,G,,,,,10
  2027-03-15 20:00:00,2027-03-15 20:02:30,move,a+b,G,G.B>S1>1.A,,,1,
  2027-03-15 20:02:30,2027-03-15 20:04:30,split,a,1,,,,1,
  2027-03-15 20:04:30,2027-03-15 20:19:30,task,a,1,,clean,cleaning,,
  2027-03-15 20:05:00,2027-03-15 20:20:00,task,b,1,,clean,cleaning,,
  2027-03-15 21:00:00,2027-03-15 21:02:30,move,a,1,1.B>S2>W.A,,,1,
  2027-03-15 21:02:30,2027-03-15 21:22:30,task,a,W,,wash,washer,,
  2027-03-15 21:22:30,2027-03-15 21:25:30,reverse,a,W,,,,1,
  2027-03-15 21:25:30,2027-03-15 21:28:00,move,a,W,W.A>S2>2.B,,,1,
  2027-03-16 05:00:00,2027-03-16 05:03:00,reverse,b,1,,,,1,
  2027-03-16 05:57:30,2027-03-16 06:00:00,move,b,1,1.A>S1>G.B,,,1,
  2027-03-16 06:00:00,2027-03-16 06:00:00,depart,b,G,,,,,20
  2027-03-16 06:27:30,2027-03-16 06:30:00,move,a,2,2.A>S1>G.B,,,1,
  2027-03-16 06:30:00,2027-03-16 06:30:00,depart,a,G,,,,,21
undone: |
  block,task
at_end: |
  track,consist
rows: 14
blocks: 2
