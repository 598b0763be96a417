(* Reads a certificate (docs/certificates.md). A fault here cannot make a false claim pass: the
   theorem holds for any region and any hints, and the claim that is printed comes from [verdict]. *)
open Verified

exception Malformed of string

let at_most most n = if 0 <= n && n <= most then n else raise (Malformed "a number is out of range")
let rec nat n = if n = 0 then O else S (nat (n - 1))
let rec positive n = if n = 1 then XH else if n land 1 = 0 then XO (positive (n / 2)) else XI (positive (n / 2))

(* The heading *)

let decimal most text =
  match int_of_string_opt text with Some n -> at_most most n | None -> raise (Malformed "a number is expected")

let decimals most text = List.map (decimal most) (String.split_on_char ',' text)
let words channel = String.split_on_char ' ' (input_line channel)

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

let rec number channel =
  let byte = input_byte channel in
  if byte < 128 then byte else byte - 128 + (128 * at_most (1 lsl 48) (number channel))

let list item channel =
  let rec read count items = if count = 0 then List.rev items else read (count - 1) (item channel :: items) in
  read (number channel) []

let naturals = Array.init 128 nat
let signed code variable = if code land 1 = 0 then Zpos variable else Zneg variable
let literals = Array.init 64 (fun code -> signed code (positive ((code / 2) + 1)))
let small channel = naturals.(at_most 127 (number channel))
let literal channel = literals.(at_most 63 (number channel))
let clause = list literal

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

let rec proofs channel =
  let apply rule below = Apply (rule, below, proofs channel) in
  match input_byte channel with
  | 0 -> End
  | 1 -> Skip (proofs channel)
  | 2 -> cite channel
  | 3 ->
      let plans, mirrors = both (list (both chosen (list plan))) (list (both (both chosen clause) chosen)) channel in
      apply (Grow (plans, mirrors)) (proofs channel)
  | 4 ->
      let (patterns, sample), counts = both (both (list pattern) (list model)) (list small) channel in
      apply (Exclude (patterns, sample, counts)) (proofs channel)
  | 5 -> apply Finish (proofs channel)
  | 6 -> apply (Misfit (literal channel)) End
  | 7 ->
      let index, l = both small literal channel in
      apply (Blocked (index, l)) End
  | 8 -> apply (Absent (clause channel)) End
  | 9 -> apply (Needless (small channel)) End
  | 10 -> apply Outside End
  | 11 -> apply (Overlap (small channel)) End
  | _ -> raise (Malformed "there is no such rule")

and cite channel =
  let renaming = clause channel in
  Cite (renaming, proofs channel)

(* The next lemma's formula and a piece of its proof, or [None] at the end of the file. *)
let record channel =
  match input_byte channel with
  | 12 -> Some (both (list clause) proofs channel)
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
