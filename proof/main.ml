(* The checker as a program. It reads standard input.

     checker certificate        checks a whole certificate, and prints its claim
     checker certificate SIZE   the same, within the limits for a file of SIZE bytes, or 0 if that is unknown
     checker piece              checks some records of a certificate, and writes a receipt
     checker cover              checks that receipts make up a whole certificate, and prints its claim

   It exits with 0 only if [Verified.verdict] gave the claim or a receipt was written, with 1 on a rejection,
   and with 4 at a limit on time or memory. *)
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

(* Limits on time and memory (docs/certificates.md). They can only stop the program. *)

(* Bounds on the steps of the region, and on the work of listing their rivals. A true proof of a few
   kilobytes can take a gigabyte for these, so the file's size alone will not do. *)
let region_steps = ref 0. and region_work = ref 0.

(* An entry counts only if a search for this claim could have written it. *)
let weigh claim region =
  let k = number claim.width and m = number claim.max_clauses in
  let first_holes = List.fold_left (fun holes step -> holes + number step) 0 claim.stairway in
  let pairs = Array.init (m + 1) (fun top -> List.length (degree_pairs claim (Reader.nat top))) in
  let rec add holes top = function
    | size :: higher when top <= m && 0 < size && size <= m && holes <= first_holes + ((m - size) * m) ->
        let gaps = 1 + Stdlib.min holes (top * (k - 1)) in
        region_steps := !region_steps +. float (pairs.(top) * gaps);
        region_work := !region_work +. float (pairs.(top) * pairs.(top) * gaps * (top + gaps));
        add holes (top + 1) higher
    | _ -> ()
  in
  let add_row holes row =
    let without_unit, with_unit = List.split row in
    List.iter (fun sizes -> add holes 0 (List.map number sizes)) [ without_unit; with_unit ]
  in
  if m <= 33 && not (holds_targets claim []) then List.iteri add_row region

let give_up what =
  Printf.eprintf "checking takes more %s than the file's size and heading account for, and nothing is decided\n" what;
  exit 4

(* The verified code cannot look at a clock, but this runs after each minor collection. *)
let rec watch size () =
  let bytes = float (if size > 0 then size else pos_in stdin) and used = Gc.quick_stat () in
  let memory = float ((used.heap_words + used.stack_size) * (Sys.word_size / 8)) in
  if memory > 256e6 +. (256. *. bytes) +. (64. *. !region_work) then give_up "memory";
  if Sys.time () > 2. +. (bytes *. (1e-4 +. (1e-7 *. !region_steps))) +. (1e-6 *. !region_work) then give_up "time";
  Gc.finalise_last (watch size) (ref size)

let unproved = "it leaves a case unproved"

let read_certificate ~is_whole =
  if Reader.line stdin <> "smallunsat certificate 1" then raise (Rejected "its first line is wrong");
  let claim = Reader.claim stdin in
  let region = Reader.region stdin in
  (* Checking the region may take long, and is in vain if no record follows. *)
  let first = Reader.record stdin in
  if is_whole && first = None then raise (Rejected unproved);
  weigh claim region;
  let rec read count job = function
    | None -> receipt_of job
    | Some (formula, proofs) ->
        let fault = Printf.sprintf "a step in record %d is wrong" count in
        let job = accepted fault (feed Reader.share job formula proofs) in
        read (count + 1) job (Reader.record stdin)
  in
  read 1 (accepted "its region is too small for its claim" (start claim region)) first

(* Receipts are taken on trust: they have to be what [checker piece] wrote. *)
let read_receipts () =
  let rec read joined =
    match (input_value stdin : receipt) with
    | next -> read (accepted "its pieces are of different claims or regions" (join joined next))
    | exception End_of_file -> joined
  in
  read (input_value stdin : receipt)

let conclude receipt = print_claim (accepted unproved (verdict receipt))

let () =
  Gc.set { (Gc.get ()) with minor_heap_size = 1 lsl 18 };
  let reject reason = prerr_endline reason; exit 1 in
  try
    (match Sys.argv with
    | [| _; "certificate" |] -> conclude (read_certificate ~is_whole:true)
    | [| _; "certificate"; size |] when int_of_string_opt size <> None -> (
        watch (int_of_string size) ();
        try conclude (read_certificate ~is_whole:true) with Stack_overflow -> give_up "stack")
    | [| _; "piece" |] -> output_value stdout (read_certificate ~is_whole:false)
    | [| _; "cover" |] -> conclude (read_receipts ())
    | _ -> prerr_endline "usage: checker certificate [SIZE]|piece|cover < FILE"; exit 2);
    flush stdout
  with
  | Rejected reason -> reject reason
  | Reader.Malformed reason -> reject ("it is malformed: " ^ reason)
  | End_of_file -> reject "it is cut short"
