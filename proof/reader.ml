(* Reads a certificate (docs/certificates.md). A fault here cannot make a false claim pass: the
   theorem holds for any region and any hints, and the claim that is printed comes from [verdict]. *)
open Verified

exception Malformed of string

(* docs/certificates.md sets these limits against what a search can write. *)
let longest_line = 1 lsl 20
let longest_short_list = 256
let most_items = 1 lsl 24
let deepest = 256

let at_most most n = if 0 <= n && n <= most then n else raise (Malformed "a number is out of range")
let rec nat n = if n = 0 then O else S (nat (n - 1))
let rec positive n = if n = 1 then XH else if n land 1 = 0 then XO (positive (n / 2)) else XI (positive (n / 2))

(* The heading *)

let decimal most text =
  match int_of_string_opt text with Some n -> at_most most n | None -> raise (Malformed "a number is expected")

let decimals most text = List.rev (List.rev_map (decimal most) (String.split_on_char ',' text))

let line channel =
  let text = Buffer.create 80 in
  let rec read () =
    match input_char channel with
    | '\n' -> Buffer.contents text
    | _ when Buffer.length text = longest_line -> raise (Malformed "a line is too long")
    | letter -> Buffer.add_char text letter; read ()
    | exception End_of_file when Buffer.length text > 0 -> Buffer.contents text
  in
  read ()

let words channel = String.split_on_char ' ' (line channel)

let claim channel =
  match words channel with
  | [ "family"; numbers; "stairway"; steps; "clauses"; clauses ] ->
      let k, family =
        match decimals 1000 numbers with
        | [ k; s ] -> (at_most 8 k, Total (nat s))
        | [ k; p; q ] -> (at_most 8 k, Signed (nat p, nat q))
        | _ -> raise (Malformed "the family is not k,s or k,p,q")
      in
      let stairway = if steps = "none" then [] else List.map nat (decimals (k - 1) steps) in
      { width = nat k; family; stairway; max_clauses = nat (decimal 64 clauses) }
  | _ -> raise (Malformed "the second line is no claim")

let region channel =
  let sizes = Hashtbl.create 64 and most_holes = ref 0 and most_top = ref 0 in
  let enter cell =
    match decimals 512 cell with
    | [ holes; top; has_unit; size ] ->
        most_holes := Stdlib.max !most_holes holes;
        most_top := Stdlib.max !most_top (at_most 64 top);
        Hashtbl.replace sizes (holes, top, has_unit) size
    | _ -> raise (Malformed "an entry of the region has not four numbers")
  in
  (match words channel with
  | "region" :: cells -> List.iter enter cells
  | _ -> raise (Malformed "the third line is no region"));
  let size shape = nat (Option.value (Hashtbl.find_opt sizes shape) ~default:0) in
  List.init (!most_holes + 1) (fun holes ->
      List.init (!most_top + 1) (fun top -> (size (holes, top, 0), size (holes, top, 1))))

(* The records *)

let rec digits left channel =
  if left = 0 then raise (Malformed "a number is too long");
  let byte = input_byte channel in
  if byte < 128 then byte else byte - 128 + (128 * digits (left - 1) channel)

let number channel = digits 8 channel

(* The steps and the members of lists in the current record. *)
let items = ref 0

let count more =
  items := !items + more;
  if !items > most_items then raise (Malformed "a record is too long")

let list_of most item channel =
  let rec read left found = if left = 0 then List.rev found else read (left - 1) (item channel :: found) in
  let length = number channel in
  if length > most then raise (Malformed "a list is too long");
  count length;
  read length []

let list item channel = list_of longest_short_list item channel
let long_list item channel = list_of most_items item channel

let naturals = Array.init 128 nat
let signed code variable = if code land 1 = 0 then Zpos variable else Zneg variable
let literals = Array.init 64 (fun code -> signed code (positive ((code / 2) + 1)))
let small channel = naturals.(at_most 127 (number channel))
let literal channel = literals.(at_most 63 (number channel))
let clause channel = list literal channel

let chosen channel =
  let rec bits n = if n = 0 then [] else (n land 1 = 1) :: bits (n / 2) in
  bits (number channel)

(* Variable v is true if bit v - 1 is set. The tree is indexed by v's binary digits, lowest first. *)
let model channel =
  let values = at_most ((1 lsl 32) - 1) (number channel) in
  let rec tree low place =
    let rest = values lsr (low + place - 1) in
    if place > 32 || rest = 0 then Unset
    else Branch (tree low (2 * place), rest land 1 = 1, tree (low + place) (2 * place))
  in
  tree 0 1

let pattern channel =
  let code = at_most 17 (number channel) in
  { pattern_width = naturals.(code / 2); has_pivot = code land 1 = 1; pattern_literals = clause channel }

let plan channel =
  match small channel with
  | O -> ByUnit
  | top ->
      let clauses = small channel in
      let pivot_clauses = small channel in
      let pivot_holes = small channel in
      ByBranching (top, { clauses; pivot_clauses; pivot_holes; other_holes = small channel })

let both first second channel =
  let value = first channel in
  (value, second channel)

let rec proofs depth channel =
  if depth > deepest then raise (Malformed "its proofs are nested too deeply");
  let rec read earlier =
    count 1;
    match input_byte channel with
    | 0 -> List.fold_left (fun others step -> step others) End earlier
    | tag -> read (step depth tag channel :: earlier)
  in
  read []

(* A step, as a function of the steps after it. *)
and step depth tag channel =
  let apply rule below others = Apply (rule, below, others) in
  let with_cases rule = apply rule (proofs (depth + 1) channel) in
  match tag with
  | 1 -> fun others -> Skip others
  | 2 ->
      let renaming = clause channel in
      fun others -> Cite (renaming, others)
  | 3 ->
      let plans = long_list (both chosen (long_list plan)) channel in
      with_cases (Grow (plans, long_list (both (both chosen clause) chosen) channel))
  | 4 ->
      let (patterns, sample), counts = both (both (long_list pattern) (list model)) (list small) channel in
      with_cases (Exclude (patterns, sample, counts))
  | 5 -> with_cases Finish
  | 6 -> apply (Misfit (literal channel)) End
  | 7 ->
      let index, l = both small literal channel in
      apply (Blocked (index, l)) End
  | 8 -> apply (Absent (clause channel)) End
  | 9 -> apply (Needless (small channel)) End
  | 10 -> apply Outside End
  | 11 -> apply (Overlap (small channel)) End
  | _ -> raise (Malformed "there is no such rule")

(* The next lemma's formula and a piece of its proof, or [None] at the end of the file. *)
let record channel =
  match input_byte channel with
  | 12 -> items := 0; Some (both (list clause) (proofs 1) channel)
  | _ -> raise (Malformed "a record is expected")
  | exception End_of_file -> None

(* The same formula, made of clauses that are in memory already. *)
let share =
  let known = Hashtbl.create 4096 in
  let rec code = function XH -> 1 | XO v -> 2 * code v | XI v -> (2 * code v) + 1 in
  let digit = function Zpos v -> code v | Zneg v -> 64 + code v | Z0 -> 0 in
  let key = List.fold_left (fun key l -> (128 * key) + digit l) 0 in
  List.map (fun clause ->
      try Hashtbl.find known (key clause) with Not_found -> Hashtbl.add known (key clause) clause; clause)
