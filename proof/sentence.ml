(* A claim as text. Claim.v gives its meaning. *)
open Verified

let number n =
  let rec count sum = function O -> sum | S n -> count (sum + 1) n in
  count 0 n

let text n = string_of_int (number n)
let bound = function Some n -> text n | None -> "inf"
let restrictions c = (if c.linear then [ "linear" ] else []) @ if c.monotone then [ "monotone" ] else []
let steps c = String.concat "," (List.map text c.stairway)

(* For programs, as in a certificate's heading. *)
let line c =
  let bounds = match c.family with Total s -> [ s ] | Signed (p, q) -> [ p; q ] in
  Printf.sprintf "family %s stairway %s clauses %s%s"
    (String.concat "," (text c.width :: List.map bound bounds))
    (if c.stairway = [] then "none" else steps c)
    (text c.max_clauses)
    (if restrictions c = [] then "" else " restrict " ^ String.concat "," (restrictions c))

(* Such as "linear CNF with at most 9 clauses of exactly 3 literals each, ...". *)
let formula size c =
  let kind = String.concat "" (List.map (fun name -> name ^ " ") (restrictions c)) in
  let short = if c.stairway = [] then "" else Printf.sprintf " (but for short clauses that lack %s)" (steps c) in
  let at_most = function Some n -> "at most " ^ text n | None -> "any number" in
  let degrees =
    match c.family with
    | Total None -> ""
    | Total s -> Printf.sprintf ", in which each variable occurs in %s clauses," (at_most s)
    | Signed (p, q) ->
        Printf.sprintf ", in which each variable occurs in %s of them with %s and in %s with the other," (at_most p)
          (if c.monotone then "one sign, the same for all," else "one sign")
          (at_most q)
  in
  Printf.sprintf "%sCNF with %s %s clauses of exactly %s literals each%s%s" kind size (text c.max_clauses)
    (text c.width) short degrees

(* For people. *)
let words c =
  let formula = formula "at most" c in
  match (c.stairway, List.length c.catalogue) with
  | [], 0 -> Printf.sprintf "Every %s is satisfiable." formula
  | _, 0 -> Printf.sprintf "No %s is minimally unsatisfiable." formula
  | _, listed ->
      Printf.sprintf "Every minimally unsatisfiable %s is a renaming of one of the %d in the catalogue." formula listed

(* For programs, as in a certificate's heading. *)
let catalogue c =
  let rec binary = function XH -> 1 | XO p -> 2 * binary p | XI p -> (2 * binary p) + 1 in
  let literal = function Z0 -> "0" | Zpos p -> string_of_int (binary p) | Zneg p -> string_of_int (-binary p) in
  let joined by show items = String.concat by (List.map show items) in
  "catalogue " ^ joined " " (joined ";" (joined "," literal)) c.catalogue
