// One of each form
A[] door.count <= 3 imply not deadlock
E<> door.Opened.Wide and time > 2
door.Closed --> door.Opened
A<> forall (d : Door) d.marks[0] != 7
sup{door.Closed}: door.count, door.x
Pr[<=10 s](<> time > 1) >= Pr[<=2]([] true)
E[<=1; 2](max: 0.5 * sqrt(2))
simulate [<=1] {1, time} : 1 : true
