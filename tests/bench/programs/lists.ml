let range low high = List.init (high - low + 1) (fun i -> low + i)
let rec zip a b = match a, b with x :: xs, y :: ys -> (x, y) :: zip xs ys | _ -> []
let rec take n = function x :: rest when n > 0 -> x :: take (n - 1) rest | _ -> []
let sum = List.fold_left ( + ) 0
let round n =
  let xs = range 1 n in
  let squares = List.map (fun x -> x * x) xs in
  let evens = List.filter (fun x -> x mod 2 = 0) squares in
  let both = List.rev evens @ xs in
  sum (take (n / 2) (List.map (fun (a, b) -> a * b mod 1009) (zip both squares)))
let () = print_int (sum (List.map round (range 1000 2499)))
