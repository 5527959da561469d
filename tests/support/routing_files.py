"""A tiny file of each routing format."""

# Customers 1 and 2 could share a vehicle but for the service time, and 1, 3 and 4 but for the capacity.
SOLOMON = """T4

VEHICLE
NUMBER     CAPACITY
  3         10

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0       0       0       0       0     100       0
    1      10       0       4      10      12       5
    2      10       2       3      10      12       5
    3      12       3       4      30      40       5
    4       0       7       6      50      60       5
"""

VRPLIB = """NAME : T-n5
COMMENT : (No of trucks: 9)
TYPE : CVRP
DIMENSION : 5
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
NODE_COORD_SECTION
1 0 0
2 10 0
3 10 2
4 12 3
5 0 7
DEMAND_SECTION
1 0
2 4
3 3
4 4
5 6
DEPOT_SECTION
1
-1
EOF
"""
