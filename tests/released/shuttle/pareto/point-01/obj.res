# step; travel-time; vehicles; cost; seconds
1; 97200; 2; 200000; 2.094
