(* Reads a certificate (docs/certificates.md). The theorem holds whatever this returns. *)
open Verified

exception Malformed of string

let malformed format = Printf.ksprintf (fun reason -> raise (Malformed reason)) format
let first_line = "smallunsat certificate 2"
let longest_line = 1 lsl 26

let line channel =
  let text = Buffer.create 80 in
  let rec read () =
    match input_char channel with
    | '\n' -> Buffer.contents text
    | _ when Buffer.length text = longest_line -> malformed "a line of its heading has no end"
    | letter -> Buffer.add_char text letter; read ()
  in
  read ()

let shown text = String.escaped (if String.length text > 40 then String.sub text 0 40 ^ "..." else text)
let split by text = if text = "" then [] else String.split_on_char by text
let each read by text = List.rev (List.rev_map read (split by text))

let number least most text =
  match int_of_string_opt text with
  | Some n when least <= n && n <= most && string_of_int n = text -> n
  | _ -> malformed "'%s' is not a number from %d to %d" (shown text) least most

let rec unary n = if n = 0 then O else S (unary (n - 1))
let nat most text = unary (number 0 most text)
let rec binary n = if n = 1 then XH else if n land 1 = 0 then XO (binary (n / 2)) else XI (binary (n / 2))
let signed n = if n = 0 then Z0 else if n > 0 then Zpos (binary n) else Zneg (binary (-n))
let integer text = signed (number (-1 lsl 31) (1 lsl 31) text)
let none_or read text = if text = "none" then [] else each read ',' text

let claim text catalogue =
  let of_words family stairway m restrictions =
    let bound text = if text = "inf" then None else Some (nat 1000 text) in
    let width, family =
      match split ',' family with
      | [ k; s ] -> (nat 1000 k, Total (bound s))
      | [ k; p; q ] -> (nat 1000 k, Signed (bound p, bound q))
      | _ -> malformed "'%s' is not a family" (shown family)
    in
    let linear = List.mem "linear" restrictions and monotone = List.mem "monotone" restrictions in
    List.iter
      (fun name -> if name <> "linear" && name <> "monotone" then malformed "'%s' is no restriction" (shown name))
      restrictions;
    { width; family; linear; monotone; stairway = none_or (nat 1000) stairway;
      max_clauses = nat 1_000_000 m; catalogue }
  in
  match split ' ' text with
  | [ "family"; family; "stairway"; stairway; "clauses"; m ] -> of_words family stairway m []
  | [ "family"; family; "stairway"; stairway; "clauses"; m; "restrict"; names ] ->
      of_words family stairway m (split ',' names)
  | _ -> malformed "'%s' is not a claim" (shown text)

let labelled label text =
  match split ' ' text with first :: words when first = label -> words | _ -> malformed "it lacks the line '%s'" label

let entry text =
  let cell text =
    match split '/' text with
    | [ n; ceiling; least ] -> { cell_variables = nat 64 n; ceiling = integer ceiling; least_score = integer least }
    | _ -> malformed "'%s' is not a cell" (shown text)
  and remainder text =
    match split '/' text with
    | [ n; ceiling ] -> (nat 64 n, integer ceiling)
    | _ -> malformed "'%s' is not a remainder" (shown text)
  in
  match split ':' text with
  | [ counts; cells; remainders ] when List.length (split ',' counts) <= 8 ->
      let clauses holes count = List.init (number 0 64 count) (Fun.const (unary holes)) in
      let entry_shape = List.concat (List.rev (List.mapi clauses (split ',' counts))) in
      { entry_shape; cells = each cell ',' cells; remainders = each remainder ',' remainders }
  | _ -> malformed "'%s' is not an entry of the region" (shown text)

let listed_formula text =
  let literal text =
    match number (-31) 31 text with 0 -> malformed "0 is no literal" | l -> 1 lsl ((2 * abs l) - if l > 0 then 2 else 1)
  in
  each (fun clause -> List.fold_left ( lor ) 0 (each literal ',' clause)) ';' text

(* The heading, and its text. *)
let heading channel =
  if line channel <> first_line then malformed "its first line is not '%s'" first_line;
  let claim_line = line channel in
  let prices_line = line channel in
  let region_line = line channel in
  let catalogue_line = line channel in
  let all read label text = List.rev (List.rev_map read (labelled label text)) in
  let listed = all listed_formula "catalogue" catalogue_line in
  match labelled "prices" prices_line with
  | [ prices; "rises"; rises; "cited"; most ] ->
      ( { subject = claim claim_line (List.map formula_of listed); listed; prices = each integer ',' prices;
          rises = each integer ',' rises; region = all entry "region" region_line; cited_up_to = nat 64 most },
        String.concat "\n" [ claim_line; prices_line; region_line; catalogue_line ] )
  | _ -> malformed "'%s' are no prices" (shown prices_line)

(* The clauses of a lemma, its number of parts, and the part. None at the end of the input. *)
let record channel =
  let rec clause literals width =
    let byte = input_byte channel in
    if byte land 127 > 61 || width = 8 then malformed "a clause is out of range";
    let literals = literals lor (1 lsl (byte land 127)) in
    if byte >= 128 then literals else clause literals (width + 1)
  in
  match input_byte channel with
  | exception End_of_file -> None
  | size when size < 2 || size > 64 -> malformed "a record has %d clauses" size
  | size ->
      let parts = input_byte channel + 1 in
      let part = input_byte channel in
      Some (List.init size (fun _ -> clause 0 0), parts, part)
