Minimize
 cost: 3 x_calamari + 4 x_fish + 5 x_shrimp + 2 x_chicken + 2.5 x_koefte + 4.5 x_lamb + 6 x_steak
Subject To
 calamari: x_calamari >= 0
 fish: x_fish >= 0
 shrimp: x_shrimp >= 0
 chicken: x_chicken >= 0
 koefte: x_koefte >= 0
 lamb: x_lamb >= 0
 steak: x_steak >= 0
End
