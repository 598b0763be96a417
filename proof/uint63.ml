(* Coq's unsigned 63-bit integers, as OCaml's signed ones. The names are those of ExtrOCamlInt63. *)
type t = int

let () = assert (Sys.int_size = 63)

external of_int : int -> t = "%identity"
external add : t -> t -> t = "%addint"
external sub : t -> t -> t = "%subint"
external mul : t -> t -> t = "%mulint"
external l_and : t -> t -> t = "%andint"
external l_or : t -> t -> t = "%orint"
external l_xor : t -> t -> t = "%xorint"

let[@inline] equal (a : t) b = a = b
let[@inline] lt a b = a + min_int < b + min_int
let[@inline] le a b = a + min_int <= b + min_int
let[@inline] l_sl a by = if 0 <= by && by < 63 then a lsl by else 0
let[@inline] l_sr a by = if 0 <= by && by < 63 then a lsr by else 0

let rem a b =
  let unsigned n = Int64.logand (Int64.of_int n) Int64.max_int in
  if b = 0 then a else Int64.to_int (Int64.rem (unsigned a) (unsigned b))
