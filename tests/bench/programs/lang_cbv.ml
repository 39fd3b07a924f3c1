let next n = if n mod 2 = 0 then n / 2 else 3 * n + 1
let rec steps n so = if n = 1 then so else steps (next n) (so + 1)
let rec each low high f = if low <= high then (f low; each (low + 1) high f)
let longest = ref 0
let () = each 1 40000 (fun n -> let s = steps n 0 in if s > !longest then longest := s); print_int !longest
