type tree = Leaf | Node of { left : tree; key : int; count : int; right : tree }
let rec insert key = function
  | Leaf -> Node { left = Leaf; key; count = 1; right = Leaf }
  | Node n ->
      if key < n.key then Node { n with left = insert key n.left }
      else if key > n.key then Node { n with right = insert key n.right }
      else Node { n with count = n.count + 1 }
let rec weight depth = function
  | Leaf -> 0
  | Node n -> weight (depth + 1) n.left + depth * n.count + weight (depth + 1) n.right
let rec fill n seed tree =
  if n = 0 then tree else fill (n - 1) ((seed * 1103515245 + 12345) mod 2147483648) (insert (seed mod 50021) tree)
let () = print_int (weight 1 (fill 60000 1 Leaf))
