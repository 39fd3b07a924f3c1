let rec safe c d = function [] -> true | p::r -> p <> c && abs (p-c) <> d && safe c (d+1) r
let rec queens size rows k = if rows = 0 then k [] else queens size (rows-1) (fun placed -> for c = 1 to size do if safe c 1 placed then k (c::placed) done)
let () = let n = ref 0 in queens 11 11 (fun _ -> incr n); print_int !n
