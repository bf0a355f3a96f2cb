// One of each form
A[] door.count <= 3 imply not deadlock
E<> door.Opened.Wide and time > 2
door.Closed --> door.Opened
A<> forall (d : Door) d.marks[0] != 7
sup{door.Closed}: door.count, door.x
