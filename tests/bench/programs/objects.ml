let c = object (s) val mutable n = 0 method get = n method bump = n <- n + 1 method twice = s#bump; s#bump end
let () = for _ = 1 to 2500000 do c#twice done; print_int c#get
