(* The checker as a program. It reads standard input.

     checker certificate   checks a whole certificate, and prints its claim
     checker piece         checks some records of a certificate, and writes a receipt
     checker cover         checks that receipts make up a whole certificate, and prints its claim

   It exits with 0 only if [Verified.verdict] gave the claim or a receipt was written, and with 1 on a rejection. *)
open Verified

exception Rejected of string

let accepted reason = function Some value -> value | None -> raise (Rejected reason)
let rec number = function O -> 0 | S n -> 1 + number n
let commas numbers = String.concat "," (List.map (fun n -> string_of_int (number n)) numbers)

(* One line for programs, and one for people. *)
let print_claim c =
  let k = number c.width and most = number c.max_clauses and steps = commas c.stairway in
  let family, bounded =
    match c.family with
    | Total s -> ([ s ], Printf.sprintf "each variable occurs in at most %d of them" (number s))
    | Signed (p, q) ->
        ( [ p; q ],
          Printf.sprintf "each variable occurs in at most %d of them with one sign and in at most %d with the other"
            (number p) (number q) )
  in
  Printf.printf "family %s stairway %s clauses %d\n" (commas (c.width :: family))
    (if steps = "" then "none" else steps) most;
  if steps = "" then Printf.printf "Every %d-CNF with at most %d clauses is satisfiable if %s.\n" k most bounded
  else
    Printf.printf "No formula of width %d with stairway (%s) and at most %d clauses is minimally unsatisfiable if %s.\n"
      k steps most bounded

let read_certificate () =
  if input_line stdin <> "smallunsat certificate 1" then raise (Rejected "its first line is wrong");
  let claim = Reader.claim stdin in
  let rec read count job =
    match Reader.record stdin with
    | None -> receipt_of job
    | Some (formula, proofs) ->
        let fault = Printf.sprintf "a step in record %d is wrong" count in
        read (count + 1) (accepted fault (feed Reader.share job formula proofs))
  in
  read 1 (accepted "its region is too small for its claim" (start claim (Reader.region stdin)))

(* Receipts are taken on trust: they have to be what [checker piece] wrote. *)
let read_receipts () =
  let rec read joined =
    match (input_value stdin : receipt) with
    | next -> read (accepted "its pieces are of different claims or regions" (join joined next))
    | exception End_of_file -> joined
  in
  read (input_value stdin : receipt)

let conclude receipt = print_claim (accepted "it leaves a case unproved" (verdict receipt))

let () =
  Gc.set { (Gc.get ()) with minor_heap_size = 1 lsl 18 };
  let reject reason = prerr_endline reason; exit 1 in
  try
    (match Sys.argv with
    | [| _; "certificate" |] -> conclude (read_certificate ())
    | [| _; "piece" |] -> output_value stdout (read_certificate ())
    | [| _; "cover" |] -> conclude (read_receipts ())
    | _ -> prerr_endline "usage: checker certificate|piece|cover < FILE"; exit 2);
    flush stdout
  with
  | Rejected reason -> reject reason
  | Reader.Malformed reason -> reject ("it is malformed: " ^ reason)
  | End_of_file -> reject "it is cut short"
