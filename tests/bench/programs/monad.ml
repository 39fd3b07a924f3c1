let unit a = fun s -> (a, s)
let ( let* ) m f = fun s -> let a, t = m s in f a t
type tree = Leaf of int | Node of tree * tree
let fresh n = (n, n + 1)
let rec label = function
  | Leaf _ -> let* n = fresh in unit (Leaf n)
  | Node (left, right) -> let* l = label left in let* r = label right in unit (Node (l, r))
let rec total = function Leaf n -> n | Node (left, right) -> total left + total right
let rec full depth = if depth = 0 then Leaf 0 else let t = full (depth - 1) in Node (t, t)
let rec rounds n tree so = if n = 0 then so else rounds (n - 1) tree (so + total (fst (label tree n)))
let () = print_int (rounds 200 (full 10) 0)
