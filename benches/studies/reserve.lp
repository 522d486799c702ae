Minimize
 cost: reserve
Subject To
 shortfall: reserve >= 0
End
