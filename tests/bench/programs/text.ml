let () =
  let so = Buffer.create 16 in
  for n = 2000000 downto 1 do Buffer.add_string so (string_of_int n ^ ",") done;
  print_int (Buffer.length so)
