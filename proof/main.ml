(* The checker as a program. It reads standard input.

     checker certificate   checks a whole certificate, and prints its claim
     checker piece         checks the records after a heading, and writes a receipt
     checker cover         checks that the receipts after a heading make up a certificate, and prints its claim
     checker witness       checks a minimally unsatisfiable formula, and prints the claim that it refutes

   It exits with 0 only if [Verified.conclude] said [Proved] or a receipt was written, with 1 on a rejection,
   and with 4 at its limit on memory. *)
open Verified

exception Rejected of string

let reject format = Printf.ksprintf (fun reason -> raise (Rejected reason)) format
let megabytes () = (Gc.quick_stat ()).heap_words * (Sys.word_size / 8) / 1_000_000

let lemmas_per_receipt = 100_000

(* The tables of a job are dropped at the first limit. At the second, the program gives up. *)
let fresh_start_megabytes = 1000
let most_megabytes = 1900

let give_up what =
  Printf.eprintf "checking takes more %s than the checker allows itself, and nothing is decided\n" what;
  exit 4

let start (heading : heading) =
  if not (is_counted heading.subject || is_fit heading.subject heading.prices heading.rises) then
    reject "its claim or its prices are out of range";
  start heading (Canonical.oracle (Sentence.number heading.subject.width))

(* Hands over a receipt for each batch of records. *)
let check_records heading keep =
  let job = ref (start heading) in
  let rec read count draft =
    match Reader.record stdin with
    | None -> keep (fst draft)
    | Some (clauses, parts, part) -> (
        if count land 63 = 0 && megabytes () > fresh_start_megabytes then (job := start heading; Gc.compact ());
        match feed !job draft clauses parts part with
        | Accepted draft when count mod lemmas_per_receipt = 0 -> keep (fst draft); read (count + 1) blank
        | Accepted draft -> read (count + 1) draft
        | Refuted clauses -> reject "record %d leads to a counterexample with %d clauses" count (List.length clauses)
        | Unfit -> reject "the formula of record %d has a gap in its variables" count)
  in
  read 1 blank

let by_digit key items =
  let shards = Array.make (Sentence.number shard_count) [] in
  List.iter (fun item -> let digit = digit_of (key item) in shards.(digit) <- item :: shards.(digit)) items;
  shards

(* The shards of the receipts wait in a temporary file, so that they take no memory. *)
let conclude heading gather =
  let name = Filename.temp_file "smallunsat" ".receipts" in
  let shelf = open_out_bin name and back = open_in_bin name in
  Sys.remove name;
  let receipts = ref [] in
  gather (fun receipt ->
      let lemmas = by_digit fst receipt.lemmas and needed = by_digit Fun.id receipt.needed in
      let shelve digit =
        let place = pos_out shelf in
        Marshal.to_channel shelf { lemmas = lemmas.(digit); needed = needed.(digit) } [ No_sharing ];
        place
      in
      let places = Array.init (Array.length lemmas) shelve in
      receipts := (fun digit -> seek_in back places.(digit); (input_value back : receipt)) :: !receipts);
  close_out shelf;
  match conclude (start heading) !receipts with
  | Proved ->
      let claim = heading.subject in
      Printf.printf "%s\n%s\n" (Sentence.line claim) (Sentence.words claim);
      if claim.catalogue <> [] then print_endline (Sentence.catalogue claim)
  | UnsoundHeading -> reject "its region is too small for its claim and its prices"
  | FalseAtRoot -> reject "two unit clauses are a counterexample"
  | Incomplete -> reject "it leaves a case unproved"

(* Receipts are taken on trust: they have to be what [checker piece] wrote, which includes the heading's text. *)
let write_receipt text (receipt : receipt) = Marshal.to_channel stdout (text, receipt) [ No_sharing ]

let rec read_receipts text keep =
  match (input_value stdin : string * receipt) with
  | own, _ when own <> text -> reject "its pieces are of different claims, prices or regions"
  | _, receipt -> keep receipt; read_receipts text keep
  | exception End_of_file -> ()

let with_heading work =
  let heading, text = Reader.heading stdin in
  work heading text

let () =
  Gc.set { (Gc.get ()) with minor_heap_size = 1 lsl 17 };
  ignore (Gc.create_alarm (fun () -> if megabytes () > most_megabytes then give_up "memory"));
  let fail reason = prerr_endline reason; exit 1 in
  try
    (match Array.to_list Sys.argv with
    | [ _; "certificate" ] -> with_heading (fun heading _ -> conclude heading (check_records heading))
    | [ _; "piece" ] -> with_heading (fun heading text -> check_records heading (write_receipt text))
    | [ _; "cover" ] -> with_heading (fun heading text -> conclude heading (read_receipts text))
    | [ _; "witness" ] -> Witness.check stdin
    | _ -> prerr_endline "usage: checker certificate|piece|cover|witness < FILE"; exit 2);
    flush stdout
  with
  | Rejected reason -> fail reason
  | Reader.Malformed reason -> fail ("it is malformed: " ^ reason)
  | End_of_file -> fail "it is cut short"
  | Stack_overflow -> give_up "stack"
  | Sys_error reason -> prerr_endline reason; exit 3
