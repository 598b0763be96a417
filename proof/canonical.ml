(* The checker's oracle: canonical copies and symmetries, by individualisation and refinement as in lift.
   The verified code checks whatever this returns, so a fault here can only get a certificate rejected. *)

let scramble a =
  let a = ((a lxor (a lsr 31)) * 0x1e3779b97f4a7c15) + 0x2545f4914f6cdd1d in
  a lxor (a lsr 29)

let literals_of clause =
  let rec from l rest found =
    if rest = 0 then found
    else if rest land 15 = 0 then from (l + 4) (rest lsr 4) found
    else from (l + 1) (rest lsr 1) (if rest land 1 = 1 then l :: found else found)
  in
  from 0 clause []

(* A renaming is the image of each literal. *)
let image names literals = List.fold_left (fun clause l -> clause lor (1 lsl names.(l))) 0 literals

(* Sorts the literals by colour. *)
let sort (colours : int array) order =
  for place = 1 to Array.length order - 1 do
    let l = order.(place) and hole = ref place in
    while !hole > 0 && colours.(order.(!hole - 1)) > colours.(l) do
      order.(!hole) <- order.(!hole - 1);
      decr hole
    done;
    order.(!hole) <- l
  done

(* Counting by a few bits can undercount, which only ends the refinement early. *)
let classes colours =
  let seen = Array.make 32 0 and found = ref 0 in
  for l = 0 to Array.length colours - 1 do
    let word = colours.(l) lsr 58 and flag = 1 lsl ((colours.(l) lsr 53) land 31) in
    if seen.(word) land flag = 0 then (incr found; seen.(word) <- seen.(word) lor flag)
  done;
  !found

let rec refine clauses colours before =
  let size = Array.length colours in
  let next = Array.make size 0 in
  for l = 0 to size - 1 do next.(l) <- (colours.(l) * 3) + scramble colours.(l lxor 1) done;
  let rec gather sum = function [] -> scramble sum | l :: rest -> gather (sum + colours.(l) + 1) rest in
  let rec spread colour = function [] -> () | l :: rest -> next.(l) <- next.(l) + colour; spread colour rest in
  List.iter (fun clause -> spread (gather 0 clause) clause) clauses;
  for l = 0 to size - 1 do next.(l) <- scramble next.(l) done;
  let after = classes next in
  if after <= before || after = size then next else refine clauses next after

let names_by order =
  let names = Array.make (Array.length order) (-1) and next = ref 0 in
  Array.iter
    (fun l -> if names.(l) < 0 then (names.(l) <- !next; names.(l lxor 1) <- !next + 1; next := !next + 2))
    order;
  names

let inverse names =
  let back = Array.copy names in
  Array.iteri (fun l name -> back.(name) <- l) names;
  back

(* The renaming that gives the least copy in the tree, and the symmetries that were met. *)
let search words =
  let clauses = List.map literals_of words in
  let size = List.fold_left (List.fold_left (fun size l -> Int.max size ((l lor 1) + 1))) 0 clauses in
  let copy_by names = List.sort Int.compare (List.map (image names) clauses) in
  let best = ref None and symmetries = ref [] in
  (* Returns the depth to go on at: below it, the tree mirrors a part that is already searched. *)
  let leaf path names =
    let copy = lazy (copy_by names) and path = List.rev path in
    match !best with
    | Some (least, best_path, best_names) when Lazy.force copy = Lazy.force least ->
        let back = inverse best_names in
        symmetries := Array.map (Array.get back) names :: !symmetries;
        let rec fork depth = function
          | l :: path, l' :: path' when names.(l) = best_names.(l') ->
              if l <> l' then depth else fork (depth + 1) (path, path')
          | _ -> max_int
        in
        fork 0 (path, best_path)
    | Some (least, _, _) when Lazy.force least < Lazy.force copy -> max_int
    | _ -> best := Some (copy, path, names); max_int
  in
  let rec descend path depth colours =
    let colours = refine clauses colours 0 and order = Array.init size Fun.id in
    sort colours order;
    let rec first_tie place =
      if place + 1 >= size then None
      else if colours.(order.(place)) = colours.(order.(place + 1)) then Some place
      else first_tie (place + 1)
    in
    let rec single_out tie place =
      if place = size || colours.(order.(place)) <> colours.(order.(tie)) then max_int
      else
        let l = order.(place) and singled = Array.copy colours in
        singled.(l) <- scramble (colours.(l) + 1);
        let resume = descend (l :: path) (depth + 1) singled in
        if resume < depth then resume else single_out tie (place + 1)
    in
    match first_tie 0 with None -> leaf path (names_by order) | Some tie -> single_out tie tie
  in
  ignore (descend [] 0 (Array.make size 0));
  let _, _, names = Option.get !best in
  (clauses, names, !symmetries)

(* Each exchange puts one more variable in its place. *)
let exchanges names =
  let wanted = Array.copy names and found = ref [] in
  for variable = 0 to (Array.length names / 2) - 1 do
    let l = 2 * variable in
    while wanted.(l) <> l do
      let target = wanted.(l) in
      let displaced = wanted.(target) in
      found := (1 lsl l, 1 lsl target) :: !found;
      wanted.(l) <- displaced; wanted.(l + 1) <- displaced lxor 1;
      wanted.(target) <- target; wanted.(target lxor 1) <- target lxor 1
    done
  done;
  List.rev !found

let labelling words =
  let _, names, _ = search words in
  exchanges names

let most_symmetries = 64

(* Only short clauses are lifted, so it lists one symmetry for each way of moving those. *)
let symmetries k words =
  match search words with
  | _, _, [] -> []
  | clauses, names, generators ->
      let short = List.filter (fun clause -> List.compare_length_with clause k < 0) clauses in
      let seen = Hashtbl.create 16 and waiting = Queue.create () and found = ref [] in
      let is_new symmetry =
        let action = List.map (image symmetry) short in
        (not (Hashtbl.mem seen action)) && (Hashtbl.add seen action (); Queue.add symmetry waiting; true)
      in
      ignore (is_new (Array.mapi (fun l _ -> l) names));
      while Hashtbl.length seen <= most_symmetries && not (Queue.is_empty waiting) do
        let first = Queue.pop waiting in
        let extend generator =
          let symmetry = Array.map (Array.get generator) first in
          if is_new symmetry then found := exchanges symmetry :: !found
        in
        List.iter extend generators
      done;
      !found

let oracle k : Verified.oracle = { labelling; symmetries_of = symmetries k }
