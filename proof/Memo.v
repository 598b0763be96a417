(** A function as a lazy table, which works out each value once. *)
From Smallunsat Require Export Counting.

CoInductive later (A : Type) := Later (_ : A).
CoInductive table (A : Type) := Table (here : later A) (zero : table A) (more : table A).
Arguments Later {A}.
Arguments Table {A}.

Definition raised (key : list nat) := match key with [] => [] | h :: rest => S h :: rest end.

CoFixpoint tabulate {A} (f : list nat -> A) : table A :=
  Table (Later (f [])) (tabulate (fun key => f (0 :: key))) (tabulate (fun key => f (raised key))).

Fixpoint after {A} (t : table A) (h : nat) : table A :=
  match h, t with 0, Table _ zero _ => zero | S h, Table _ _ more => after more h end.

Fixpoint get {A} (t : table A) (key : list nat) : A :=
  match key with
  | [] => match t with Table (Later value) _ _ => value end
  | h :: rest => get (after t h) rest
  end.

Lemma get_tabulate {A} key : forall f : list nat -> A, get (tabulate f) key = f key.
Proof.
  induction key as [|h key IH]; [easy|]. induction h as [|h IH']; intro f.
  - apply (IH (fun key => f (0 :: key))).
  - apply (IH' (fun key => f (raised key))).
Qed.

(** An integer as a key. *)
Fixpoint digits_of (p : positive) : list nat :=
  match p with xH => [] | xO p => 0 :: digits_of p | xI p => 1 :: digits_of p end.
Definition of_digits := fold_right (fun digit p => match digit with 0 => xO p | _ => xI p end) xH.

Definition key_of (z : Z) : list nat :=
  match z with Z0 => [] | Z.pos p => 0 :: digits_of p | Z.neg p => 1 :: digits_of p end.
Definition of_key (key : list nat) : Z :=
  match key with [] => Z0 | 0 :: digits => Z.pos (of_digits digits) | _ :: digits => Z.neg (of_digits digits) end.

Lemma of_key_of z : of_key (key_of z) = z.
Proof. destruct z as [|p|p]; [easy|..]; simpl; f_equal; induction p; simpl; now f_equal. Qed.
