# circulation; vehicle; row; type-or-trip; start-event; periodic-start-event; start-stop; start-time; end-event; periodic-end-event; end-stop; end-time; line
1; 1; 1; TRIP; 1; 2; 1; 28740; 2; 3; 2; 30540; 1
1; 1; 2; EMPTY; 2; 3; 2; 30540; 3; 4; 2; 30780; -1
1; 1; 3; TRIP; 3; 4; 2; 30780; 4; 1; 1; 32580; 1
1; 1; 4; EMPTY; 4; 1; 1; 32580; 5; 2; 1; 36000; -1
1; 1; 5; TRIP; 5; 2; 1; 36000; 6; 5; 4; 37200; 1
2; 2; 1; TRIP; 7; 7; 3; 43200; 8; 6; 3; 45000; 2
3; 3; 1; TRIP; 9; 7; 3; 45000; 10; 6; 3; 46800; 2
4; 4; 1; TRIP; 11; 8; 1; 50400; 12; 9; 2; 51000; 3
5; 5; 1; TRIP; 13; 10; 3; 57600; 14; 11; 5; 58200; 3
