# The plan in force, written by `shuntplan accept`. Delete this file to plan afresh.
format: 1
case: tiny/day
clock: dates
pinned: [a]
timetable: |
  block,type,size,arrival_time,arrival_platform,arrival_train,arrival_position,detached,arrival_window,departure_time,departure_platform,departure_train,departure_position,attached,departure_window,start_track,locked
  a,X,4,2027-03-15 08:00,P1,,,,,2027-03-15 15:00,P1,,,,,,
  b,X,4,2027-03-15 09:00,P1,,,,,2027-03-15 16:00,P2,,,,,,
  c,X,4,2027-03-16 01:00,P1,,,,,2027-03-16 05:00,P1,,,,,,
  d,X,4,2027-03-16 02:00,P2,,,,,2027-03-16 04:00,P2,,,,,,
  e,X,8,2027-03-15 10:00,P1,,,,,2027-03-16 06:00,P1,,,,,,
plan: |
  block,place,from,to,enter,leave,departure_of
  a,S1,2027-03-15 08:00,2027-03-15 12:00,,,
  a,S2,2027-03-15 12:00,2027-03-15 15:00,,,
  b,S1,2027-03-15 09:00,2027-03-15 16:00,,,
  c,S1,2027-03-16 01:00,2027-03-16 05:00,,,
  d,S1,2027-03-16 02:00,2027-03-16 04:00,,,
  e,,,,,,
blocks: 5
