# step; travel-time; vehicles; cost; seconds
1; 0; 6; 600000; 1.292
2; 0; 5; 500120; 2.74
