type 'a monoid = { empty : 'a; combine : 'a -> 'a -> 'a }
let sum = { empty = 0; combine = fun m n -> (m + n) mod 1000003 }
let pair p q = { empty = (p.empty, q.empty); combine = fun (a, b) (c, d) -> (p.combine a c, q.combine b d) }
let rec fold_map m f so = function [] -> so | x :: rest -> fold_map m f (m.combine so (f x)) rest
let m = pair sum sum
let rec rounds n xs so =
  if n = 0 then so else rounds (n - 1) xs (m.combine so (fold_map m (fun x -> (x * n, x * x)) m.empty xs))
let () = let a, b = rounds 1500 (List.init 1000 succ) m.empty in Printf.printf "(%d, %d)" a b
