(* Reads a witness with its hints (docs/store.md), and hands it to [Verified.examine].
   The theorem holds whatever the hints are. *)
open Verified

let first_line = "c smallunsat witness 1"
let most_variables = 100_000

(* The verified test wants to be told the clauses by which unit propagation proves a lemma. This finds them.
   It returns two functions: one gives the chain for a lemma, and the other adds a clause. *)
let chain_finder variables capacity =
  let clauses = Array.make capacity [||] and count = ref 0 and short = ref [] in
  let watchers = Array.make ((2 * variables) + 1) [] and is_true = Array.make ((2 * variables) + 1) false in
  let reason = Array.make (variables + 1) (-1) and is_used = Array.make (variables + 1) false in
  let trail = ref [] and waiting = Queue.create () and conflict = ref (-1) in
  let holds l = is_true.(variables + l) in
  let watch l number = watchers.(variables + l) <- number :: watchers.(variables + l) in
  let force why l =
    if holds (-l) then conflict := why
    else if not (holds l) then (
      is_true.(variables + l) <- true; reason.(abs l) <- why; trail := l :: !trail; Queue.add (-l) waiting)
  in
  let visit denied number =
    let c = clauses.(number) in
    if c.(0) = denied then (c.(0) <- c.(1); c.(1) <- denied);
    let rec move i =
      if i = Array.length c then (watch denied number; force number c.(0))
      else if holds (-c.(i)) then move (i + 1)
      else (c.(1) <- c.(i); c.(i) <- denied; watch c.(1) number)
    in
    if !conflict >= 0 || holds c.(0) then watch denied number else move 2
  in
  let propagate () =
    while !conflict < 0 && not (Queue.is_empty waiting) do
      let denied = Queue.pop waiting in
      let watching = watchers.(variables + denied) in
      watchers.(variables + denied) <- [];
      List.iter (visit denied) watching
    done
  in
  let use chain number =
    if number < 0 then chain else (Array.iter (fun l -> is_used.(abs l) <- true) clauses.(number); number :: chain)
  in
  let chain_of lemma =
    List.iter (fun l -> force (-1) (-l)) lemma;
    let enforce number = if clauses.(number) = [||] then conflict := number else force number clauses.(number).(0) in
    List.iter (fun number -> if !conflict < 0 then enforce number) !short;
    propagate ();
    let trace chain l = if is_used.(abs l) then use chain reason.(abs l) else chain in
    let chain = List.fold_left trace (use [] !conflict) !trail in
    List.iter (fun l -> is_true.(variables + l) <- false; is_used.(abs l) <- false) !trail;
    trail := []; conflict := -1; Queue.clear waiting;
    chain
  and add clause =
    clauses.(!count) <- Array.of_list clause;
    (match clause with a :: b :: _ -> watch a !count; watch b !count | _ -> short := !count :: !short);
    incr count
  in
  (chain_of, add)

let map f xs = List.rev (List.rev_map f xs)

let refutation variables clauses lemmas =
  let chain_of, add = chain_finder variables (List.length clauses + List.length lemmas) in
  List.iter add clauses;
  let step lemma =
    let chain = chain_of lemma in
    add lemma;
    (map Reader.signed lemma, map Reader.signed chain)
  in
  map step lemmas

(* A model is an earlier one with some variables flipped. Model 0, and any that is not given, is all false. *)
let models variables size lines =
  let all = Array.make (size + 1) (Bytes.make (variables + 1) '0') in
  let read = function
    | own :: earlier :: flips ->
        let model = Bytes.copy all.(Reader.number 0 size earlier) in
        let flip v = Bytes.set model v (if Bytes.get model v = '0' then '1' else '0') in
        List.iter (fun text -> flip (Reader.number 1 variables text)) flips;
        all.(Reader.number 1 size own) <- model
    | _ -> Reader.malformed "a model lacks its numbers"
  in
  List.iter read lines;
  List.tl (Array.to_list (Array.map (fun model -> let model = Bytes.to_string model in fun v -> model.[v] = '1') all))

let rec whole = function XH -> 1 | XO p -> 2 * whole p | XI p -> (2 * whole p) + 1

let rec remaining channel lines =
  match input_line channel with
  | line -> remaining channel (Reader.split ' ' line :: lines)
  | exception End_of_file -> List.rev lines

(* The claim whose family and size the formula has, or why it is no witness. *)
let read channel =
  if Reader.line channel <> first_line then Reader.malformed "its first line is not '%s'" first_line;
  let claim = Reader.claim (String.concat " " (Reader.labelled "c" (Reader.line channel))) [] in
  let variables, size =
    match Reader.labelled "p" (Reader.line channel) with
    | [ "cnf"; n; m ] -> (Reader.number 0 most_variables n, Reader.number 0 most_variables m)
    | _ -> Reader.malformed "it lacks the line 'p cnf'"
  in
  let clause words =
    match List.rev_map (Reader.number (-variables) variables) words with
    | 0 :: literals when not (List.mem 0 literals) -> List.rev literals
    | _ -> Reader.malformed "a clause does not end at its only 0"
  in
  let lines = remaining channel [] in
  let hints label = List.filter_map (function "c" :: word :: rest when word = label -> Some rest | _ -> None) lines in
  let clauses = List.filter_map (function [] | "c" :: _ -> None | words -> Some (clause words)) lines in
  if List.length clauses <> size then Reader.malformed "it does not have the %d clauses that it announces" size;
  let steps = refutation variables clauses (map clause (hints "lemma")) in
  match examine claim (map (map Reader.signed) clauses) steps whole (models variables size (hints "model")) with
  | Witnessed -> Ok claim
  | OtherSize -> Error "it has another number of clauses than its claim"
  | OtherFamily -> Error "it is not of the family"
  | NotRefuted -> Error "its lemmas do not show that it is unsatisfiable"
  | NotShownMinimal -> Error "its models do not show that it is minimal"

let check channel =
  match read channel with
  | Ok c -> Printf.printf "%s\nSome %s is minimally unsatisfiable.\n" (Sentence.line c) (Sentence.formula "exactly" c)
  | Error reason -> prerr_endline reason; exit 1
