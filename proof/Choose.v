(** Lists the sets of literals whose words have enough bits in common. *)
From Smallunsat Require Export Node.

Record item := { item_literal : word; item_word : word; item_bans : word }.

Definition items_of (b : bans) (pool : word) (word_for : word -> word) : list item :=
  map (fun l => Build_item l (word_for l) (union (negated l) (beside b l))) (singles pool).

(** Those that are not [excluded], and have at least so many of the [common] bits. *)
Fixpoint fitting (least common excluded : word) (items : list item) : list item :=
  match items with
  | [] => []
  | i :: rest =>
      if negb (meets (item_literal i) excluded) && (least <=? ones (inter common (item_word i)))%uint63
      then i :: fitting least common excluded rest else fitting least common excluded rest
  end.

Section Choose.
  Context {A : Type}.
  Variables (least : word) (offer : word -> word -> A -> A) (is_enough : A -> bool).

  (** Offers each set with [need] more literals, and the bits that it has in common. *)
  Fixpoint choose (need : nat) (items : list item) (chosen common excluded : word) (found : A) : A :=
    match need with
    | 0 => offer chosen common found
    | S need =>
        (fix each items found :=
           match items with
           | [] => found
           | i :: rest =>
               if is_enough found then found else
               each rest (choose need rest (union chosen (item_literal i)) (inter common (item_word i)) (item_bans i) found)
           end) (fitting least common excluded items) found
    end.
End Choose.

Fixpoint has_length {X} (need : nat) (xs : list X) : bool :=
  match need, xs with 0, _ => true | S need, _ :: xs => has_length need xs | _, [] => false end.

(** The most bits that so many literals have in common, if that is over [most]. *)
Fixpoint most_common (need : nat) (items : list item) (common excluded most : word) : word :=
  match need with
  | 0 => let own := ones common in if (most <? own)%uint63 then own else most
  | S fewer =>
      (fix each items most :=
         match items with
         | [] => most
         | i :: rest =>
             if has_length fewer rest then
               let narrower := inter common (item_word i) in
               each rest (if (most <? ones narrower)%uint63 then most_common fewer rest narrower (item_bans i) most else most)
             else most
         end) (match fewer with 0 => filter (fun i => negb (meets (item_literal i) excluded)) items
               | _ => fitting (most + 1) common excluded items end) most
  end.

(** [K] can be the known literals of a clause that obeys the bans. *)
Definition Compatible (b : bans) (pool excluded K : word) := forall l, has l K = true ->
  Small l /\ has l pool = true /\ has l excluded = false /\ has (- l) K = false /\ meets K (beside b (single l)) = false.

Definition common_bits (word_for : word -> word) (start K : word) : word :=
  fold_left (fun common l => inter common (word_for (single l))) (literals K) start.

Theorem choose_complete {A} (Has : A -> Prop) least offer b pool word_for start excluded K found :
  Compatible b pool excluded K -> (to_Z least <= to_Z (ones (common_bits word_for start K)))%Z ->
  (forall chosen common found, Has found -> Has (offer chosen common found)) ->
  (forall found, Has (offer K (common_bits word_for start K) found)) ->
  Has (choose least offer (fun _ => false) (length (literals K)) (items_of b pool word_for) nothing start excluded found).
Admitted.

Lemma choose_keeps {A} (Has : A -> Prop) least offer is_enough need items chosen common excluded found :
  (forall chosen common found, Has found -> Has (offer chosen common found)) ->
  Has found -> Has (choose least offer is_enough need items chosen common excluded found).
Admitted.

Lemma most_common_range need items common excluded most : (to_Z most <= 63)%Z ->
  (to_Z most <= to_Z (most_common need items common excluded most) <= 63)%Z.
Admitted.

Theorem most_common_bound b pool word_for start K most : Compatible b pool nothing K -> (to_Z most <= 63)%Z ->
  (to_Z (ones (common_bits word_for start K)) <=
   to_Z (most_common (length (literals K)) (items_of b pool word_for) start nothing most))%Z.
Admitted.

(** The literals that a clause cannot hold, as it has the pivot. *)
Definition beside_pivot (job : task) (s : node) (has_pivot : bool) : word :=
  if has_pivot then beside (node_bans s) (pivot job) else nothing.

(** The literals that some clause to come can hold. *)
Definition usable (job : task) (to_come : allowance) (b : bans) (r : room) : word :=
  minus (minus (open r) (banned b)) (if is_nothing (others to_come) then beside b (pivot job) else nothing).
Definition usable_at (job : task) (s : node) := usable job (to_add s) (node_bans s) (node_room s).

Lemma usable_confines x job t n P R to_come b r : pivot job = single t -> Small t -> n <= 31 -> ~ In 0%Z (concat R) ->
  Allowed x t to_come R -> Roomy x t n P R r -> Obeys b R -> Confines t n R (usable job to_come b r).
Admitted.

Lemma known_compatible x job t s R C : Leads x job t s R -> In C R ->
  let p := pattern_of (full x) t (variables s) C in
  Compatible (node_bans s) (usable_at job s) (beside_pivot job s (has_pivot p)) (known p).
Admitted.
