let rec numbers n seed so = if n = 0 then so else numbers (n - 1) ((seed * 1103515245 + 12345) mod 2147483648) (seed :: so)
let rec split xs a b = match xs with [] -> (a, b) | x :: rest -> split rest (x :: b) a
let rec merge (a : int list) b so =
  match a, b with
  | [], _ -> List.rev_append so b
  | _, [] -> List.rev_append so a
  | x :: xs, y :: ys -> if x <= y then merge xs b (x :: so) else merge a ys (y :: so)
let rec sort = function
  | ([] | [_]) as xs -> xs
  | xs -> let left, right = split xs [] [] in merge (sort left) (sort right) []
let () = print_int (List.fold_left (fun h x -> (h * 31 + x) mod 1000003) 0 (sort (numbers 40000 1 [])))
