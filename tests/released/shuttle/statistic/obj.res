# step; travel-time; vehicles; cost; seconds
1; 111840; 4; 400000; 1.577
2; 97200; 2; 200000; 2.917
